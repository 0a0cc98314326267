"""A real primary and standby: promoted under play, lagging, and gone."""

import shutil
import signal
from contextlib import closing
from random import Random

import pytest

from service.base._errors import StorageError
from service.kernel import advance_uptime
from service.kernel._databases._opening import connect
from service.kernel._notices import latest_notice
from tests.clients import othello
from tests.clients.othello import OK, WIPE_OUT, move
from tests.clients.robots import ROBOTS, SHORT_GAMES, check_promises, finish_and_verify
from tests.clients.swarm import Swarm
from tests.faults.test_postgres import rejoin
from tests.harness.commands import is_sound, run
from tests.harness.replication import (
    ask,
    cut_off_and_lost,
    follow,
    promote,
    reconfigure,
    replicated,
)
from tests.harness.stored import sql, statuses
from tests.harness.waiting import eventually

WAITING = "FROM pg_stat_activity WHERE wait_event = 'SyncRep'"


def readiness(server):
    return server.get("/readyz").status_code


def test_the_standby_is_promoted_under_play(spawn, long):
    failovers, rng, facts = 20 if long else 1, Random(0), 0
    with replicated(durable=long) as (primary, standby, db):
        servers = [spawn(db, SHORT_GAMES) for _ in range(2 if long else 1)]
        with closing(Swarm(servers, ROBOTS, tables=4 if long else 1)) as swarm:
            for number in range(failovers):
                swarm.play_moves(50)
                # With the pools full, a weaker default must not reach our sessions.
                reconfigure(primary, "synchronous_commit", ["local", "off"][number % 2])
                swarm.play_moves(rng.randrange(20, 200))
                with cut_off_and_lost(primary):
                    swarm.play(0.3)
                swarm.play(0.2)
                promote(standby)
                facts += check_promises(db, swarm)
                shutil.rmtree(primary.folder / "data")
                primary, standby = standby, primary
                follow(primary, standby)
            finish_and_verify(db, swarm, servers)
    print(f"\n{failovers} failovers, {swarm.moves} moves, {facts} facts checked")


def test_a_lagging_standby_costs_its_lag_and_damages_no_game(serve, logged):
    with replicated(synchronous=False) as (primary, standby, db):
        server = serve(db)
        black, white = othello.pair(server)
        othello.play(black, white, WIPE_OUT[:2])
        caught_up = "SELECT flush_lsn = pg_current_wal_flush_lsn() FROM pg_stat_replication"
        eventually(lambda: ask(primary, caught_up) == [(True,)])
        standby.crash()
        othello.play(black, white, WIPE_OUT[2:4])
        server.jump(1)
        primary.crash()
        standby.start()
        promote(standby)
        black.write(move(WIPE_OUT[4]))
        assert black.rest() == white.rest() == []
        eventually(lambda: "back among the servers" in [entry["event"] for entry in logged])
        othello.play(*rejoin(server, white.game), WIPE_OUT[2:])
        server.stop()
        assert statuses(db) == ["finished"] and is_sound(db)


@pytest.fixture(scope="module")
def pair():
    with replicated() as found:
        yield found


def test_without_its_standby_a_server_says_so_and_goes_on_when_it_is_back(pair, serve, logged):
    _, standby, db = pair
    server = serve(db, web=True)
    black, white = othello.pair(server, users=(11, 12))
    assert readiness(server) == 200
    standby.crash()
    black.write(move(WIPE_OUT[0]))
    assert readiness(server) == 503
    stalled = eventually(lambda: [e for e in logged if e["event"] == "a commit is stalled"])
    assert "synchronous standby" in stalled[0]["reason"]
    standby.start()
    assert black.next()[0] == OK
    assert white.next()[:2] == othello.GAMESTATE
    eventually(lambda: readiness(server) == 200)


@pytest.mark.parametrize("has_read", [False, True])
def test_a_name_that_pointed_at_the_standby_for_a_while_is_looked_up_again(pair, has_read):
    primary, standby, db = pair
    run("migrate", "--db", db)
    eventually(lambda: ask(primary, "SELECT replay_lsn = sent_lsn FROM pg_stat_replication")[0][0])
    with closing(connect(standby.url("adjourn_0"), create=False)) as database:
        database.read(latest_notice) if has_read else database.engine.connect().close()
        database._parameters["port"] = primary.port
        with pytest.raises(StorageError, match="read-"), database.writing() as connection:
            advance_uptime(1, connection)
        with database.writing() as connection:
            advance_uptime(1, connection)


def test_a_wait_that_is_cancelled_is_not_announced(pair, serve):
    primary, standby, db = pair
    black, white = othello.pair(serve(db, {"lease": 1000}), users=(21, 22))
    # Or the wait that is cancelled could be that of the job which publishes the feed.
    eventually(lambda: not sql(db, "SELECT 1 FROM jobs"))
    standby.crash()
    black.write(move(WIPE_OUT[0]))
    eventually(lambda: ask(primary, f"SELECT pg_cancel_backend(pid) {WAITING}"))
    try:
        assert black.rest() == white.rest() == []
    finally:
        standby.start()


def test_sigterm_stops_a_server_whose_commit_never_returns(pair, spawn):
    primary, standby, db = pair
    server = spawn(db)
    black, _ = othello.pair(server, users=(31, 32))
    standby.crash()
    try:
        black.write(move(WIPE_OUT[0]))
        starting = spawn(db, wait=False)
        eventually(lambda: len(ask(primary, f"SELECT DISTINCT application_name {WAITING}")) == 2)
        starting.process.terminate()
        assert server.signal(signal.SIGTERM) == starting.signal(signal.SIGTERM) == 0
    finally:
        standby.start()
    assert black.rest() == []
    assert "synchronous standby" in server.log and "without waiting" in server.log
