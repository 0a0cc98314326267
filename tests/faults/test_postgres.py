"""PostgreSQL fails under a server, which announces nothing false and recovers by itself."""

from contextlib import closing
from random import Random

import pytest

from tests.clients import othello
from tests.clients.othello import GAMESTATE, OK, WIPE_OUT, Othello, move
from tests.clients.robots import ROBOTS, SHORT_GAMES, check_promises, finish_and_verify
from tests.clients.swarm import Swarm
from tests.cluster.watching import wait_for_a_blocked_statement
from tests.harness.postgres import Postgres
from tests.harness.relay import Relay
from tests.harness.stored import sql
from tests.harness.waiting import eventually

# A full disk fails a statement that extends a file, or else the commit.
FULL_DISK = """
    CREATE TABLE disk (fails text);
    CREATE FUNCTION write_to_disk() RETURNS trigger LANGUAGE plpgsql AS $$ BEGIN
        IF EXISTS (SELECT FROM disk WHERE fails = TG_ARGV[0]) THEN
            RAISE disk_full USING MESSAGE = 'could not extend file: No space left on device';
        END IF;
        RETURN NULL;
    END $$;
""" + "".join(
    f"""
    CREATE TRIGGER at_once AFTER INSERT OR UPDATE OR DELETE ON {table}
        EXECUTE FUNCTION write_to_disk('statement');
    CREATE CONSTRAINT TRIGGER at_commit AFTER INSERT OR UPDATE OR DELETE ON {table}
        INITIALLY DEFERRED FOR EACH ROW EXECUTE FUNCTION write_to_disk('commit');
    """
    for table in ("servers", "claims", "players", "visits", "events")
)


@pytest.fixture
def relay(postgres_db):
    with closing(Relay(postgres_db)) as relay:
        yield relay


@pytest.fixture
def durable_postgres():
    with closing(Postgres(durable=True)) as postgres:
        yield postgres


def everything_played(servers, long):
    return closing(Swarm(servers, ROBOTS, tables=4 if long else 1))


def play_until_one_is_dropped(swarm):
    drops = swarm.drops
    swarm.play_until(lambda: swarm.drops > drops)


def placements(db):
    return len(sql(db, "SELECT version FROM events WHERE type LIKE '%placed'"))


def test_postgres_crashes_and_restarts_in_mid_play(durable_postgres, spawn, long):
    db, rng = durable_postgres.new_database(), Random(0)
    servers = [spawn(db, SHORT_GAMES) for _ in range(2 if long else 1)]
    with everything_played(servers, long) as swarm:
        for _ in range(40 if long else 2):
            swarm.play_moves(rng.randrange(20, 200))
            durable_postgres.crash()
            play_until_one_is_dropped(swarm)
            swarm.play(rng.random() * (3 if long else 0.3))
            durable_postgres.start()
            check_promises(db, swarm)
        finish_and_verify(db, swarm, servers)


def test_connections_are_cut_between_commit_and_its_answer(relay, spawn, postgres_db, long):
    server, rng = spawn(relay.url, SHORT_GAMES), Random(0)
    with everything_played([server], long) as swarm:
        for _ in range(200 if long else 10):
            swarm.play_moves(rng.randrange(1, 40))
            swarm.play_until(relay.cut_next_commit(commit_first=True).made.is_set)
            check_promises(postgres_db, swarm)
        finish_and_verify(postgres_db, swarm, [server])
        assert swarm.drops


def test_the_disk_fills_and_is_cleared(spawn, postgres_db, long):
    server, rng = spawn(postgres_db, SHORT_GAMES), Random(0)
    sql(postgres_db, FULL_DISK)
    with everything_played([server], long) as swarm:
        for failing in ["statement", "commit"] * (20 if long else 1):
            swarm.play_moves(rng.randrange(20, 200))
            sql(postgres_db, "INSERT INTO disk VALUES (:failing)", failing=failing)
            play_until_one_is_dropped(swarm)
            swarm.play(rng.random() * (3 if long else 0.3))
            check_promises(postgres_db, swarm)
            sql(postgres_db, "DELETE FROM disk")
        finish_and_verify(postgres_db, swarm, [server])
    assert "No space left on device" in server.log


def lose_a_move(server, relay, *, commit_first):
    """Black's first move meets a cut. Returns the cut and the game."""
    black, white = othello.pair(server)
    cut = relay.cut_next_commit(commit_first=commit_first)
    black.write(move(WIPE_OUT[0]))
    assert black.rest() == white.rest() == []
    return cut, white.game


def rejoin(server, game):
    black, white = Othello(server, 2), Othello(server, 1)
    for player in (black, white):
        player.join(game)
    return black, white


def test_a_move_whose_answer_was_lost_is_found_on_rejoining(relay, serve, postgres_db):
    server = serve(relay.url)
    _, game = lose_a_move(server, relay, commit_first=True)
    black, white = rejoin(server, game)
    othello.play(white, black, WIPE_OUT[1:])
    assert black.next() == othello.WIN
    assert placements(postgres_db) == len(WIPE_OUT)


def test_a_move_that_commits_after_its_game_was_loaded_again_is_announced(
    relay, serve, postgres_db
):
    server = serve(relay.url, {"lease": 1000})
    white = Othello(server, 1)
    cut, game = lose_a_move(server, relay, commit_first=False)
    white.write(othello.join(game))
    eventually(lambda: server.call(lambda: server.service.tables.loaded("othello", game)))
    wait_for_a_blocked_statement(postgres_db)
    cut.deliver()
    assert white.until(lambda message: message[-17:][0] & 0x40 and len(message) > 17)
    assert white.ask(move(WIPE_OUT[1]))[0] == OK


def test_an_arrival_that_commits_late_leaves_no_ghost_at_the_table(relay, serve, postgres_db):
    server = serve(relay.url, {"lease": 1000})
    host = Othello(server, 1)
    cut = relay.cut_next_commit(commit_first=False)
    host.write(othello.join(1))
    assert host.rest() == []
    wait_for_a_blocked_statement(postgres_db)
    cut.deliver()
    eventually(lambda: not sql(postgres_db, "SELECT token FROM visits"))
    assert sql(postgres_db, "SELECT status FROM games") == [("waiting",)]


def test_a_commit_that_never_arrives_does_not_block_the_game_for_ever(relay, serve, postgres_db):
    server = serve(relay.url, {"lease": 2})
    _, game = lose_a_move(server, relay, commit_first=False)
    black, white = rejoin(server, game)
    assert placements(postgres_db) == 0
    assert black.ask(move(WIPE_OUT[0]))[0] == OK
    assert white.next()[:2] == GAMESTATE
