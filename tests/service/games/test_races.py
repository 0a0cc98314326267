"""Things that happen in the same instant."""

import pytest

from tests.clients.loveletter import LoveLetter
from tests.clients.othello import INVALID, OK, UNAUTHORIZED, Othello, join
from tests.harness.chance import Rigged
from tests.harness.inside import commits_held, reset
from tests.harness.scenes import NO_CLOCKS, OthelloScene, drain, for_games
from tests.harness.stored import sql, statuses
from tests.harness.waiting import eventually

LONGER_THAN_ANY_GRACE = 3600


@for_games()
def test_a_move_sent_twice_is_applied_once(game, serve, db):
    scene = game(serve, db).begin()
    scene.mover.write(scene.move * 2)
    if scene.other:
        scene.mover.until(scene.is_refusal)
    else:
        # The first has won, and M2P2 has no refusal but to hang up.
        assert sum(map(scene.shows_move, scene.mover.rest())) == 1
    assert scene.moves_stored() == 1
    scene.server.restart()
    if scene.other:
        assert scene.come_back().is_quiet()


@for_games()
def test_a_move_from_two_connections_is_applied_once(game, serve, db):
    scene = game(serve, db).begin()
    with commits_held(scene.server) as wait_for:
        scene.mover.write(scene.move)
        wait_for(1)
        twin = scene.connect()
        twin.write(b"".join([*scene.comeback(), scene.move]))
    twin.hang_up()
    assert twin.received and scene.moves_stored() == 1


def test_of_two_othello_sessions_only_the_newer_moves(serve, db):
    scene = OthelloScene(serve, db).begin()
    older, newer = scene.mover, Othello(scene.server, 2)
    newer.join(scene.game)
    older.write(scene.move)
    assert newer.ask(scene.move)[0] == OK and older.next()[0] == INVALID


@for_games()
def test_players_who_arrive_together_are_each_seated_once(game, serve, db):
    scene = game(serve, db)
    with commits_held(scene.server) as wait_for:
        players = [scene.arrive(n, source=f"127.0.1.{n}") for n in range(1, 7)]
        wait_for(6)
    for player in players:
        player.until(scene.is_seated)
    seated = sql(db, "SELECT player_id, game_id FROM seats")
    per_table = scene.server.service.hosted[game.client.listener].rules.max_seats
    assert len(seated) == len(dict(seated)) == 6
    assert len({game_id for _, game_id in seated}) == -(-6 // per_table)


@for_games()
def test_one_new_player_on_two_connections_is_created_once(game, serve, db):
    scene = game(serve, db)
    with commits_held(scene.server) as wait_for:
        twins = [scene.arrive(0), scene.arrive(0)]
        wait_for(2)
    eventually(lambda: [drain(twin) for twin in twins] and all(t.received for t in twins))
    eventually(lambda: sql(db, "SELECT 1 FROM seats"))
    assert len(sql(db, "SELECT 1 FROM players")) == 1
    assert len(set(seats := sql(db, "SELECT player_id, game_id FROM seats"))) == len(seats)


def test_two_who_want_the_last_seat(serve, db):
    server = serve(db)
    game, seat_requests = Othello(server, 1).join(1), [Othello(server, 2), Othello(server, 3)]
    with commits_held(server) as wait_for:
        for seat_request in seat_requests:
            seat_request.write(join(game))
        wait_for(1)
    assert sorted(seat_request.next()[0] for seat_request in seat_requests) == [OK, UNAUTHORIZED]


def test_all_ready_at_once(serve, db):
    server = serve(db, rng=Rigged())
    players = [LoveLetter(server, name) for name in ("ann", "bob", "cy")]
    with commits_held(server) as wait_for:
        for code, player in enumerate(players):
            player.send(f"READY:{code}")
        wait_for(1)
    players[0].skip_to("SCORE?:")
    for player in players:
        drain(player)
        assert all(player.received.count(b"READY:%d" % code) == 1 for code in range(3))
    assert sum(player.received.count(b"SCORE?:") for player in players) == 1


@for_games()
def test_an_old_connection_that_ends_after_the_rejoin(game, serve, db):
    scene = game(serve, db, NO_CLOCKS).begin()
    old = scene.mover
    # The server gives up on it, and then waits for its end of the stream.
    old.write(b"x" * 5000)
    old.rest()
    scene.come_back()
    old.close()
    scene.server.jump(LONGER_THAN_ANY_GRACE)
    assert statuses(db) == ["playing"]
    scene.play()


@for_games()
@pytest.mark.parametrize("mid_commit", [False, True])
def test_everyone_hangs_up_at_once(game, serve, db, mid_commit):
    """A move that is being stored stays stored, though nobody is left to hear of it."""
    scene = game(serve, db).begin()
    with commits_held(scene.server) as wait_for:
        if mid_commit:
            scene.mover.write(scene.move)
            wait_for(1)
        for player in scene.players:
            reset(player)
    eventually(lambda: not len(scene.server.service.tables))
    assert scene.moves_stored() == mid_commit
    if not mid_commit:
        scene.server.jump(LONGER_THAN_ANY_GRACE)
        scene.come_back().write(scene.move)
        eventually(scene.moves_stored)
    assert not sql(db, "SELECT 1 FROM seats WHERE exit IS NOT NULL")
