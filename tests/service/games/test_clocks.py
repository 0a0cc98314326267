"""Clocks in a real server, through its TCP ports."""

import signal
import time
from contextlib import closing
from ipaddress import ip_address

import pytest
import trio.testing

from engines.othello.model import PlaceDisc
from engines.table import Finished
from service.base import wall_clock
from service.games import Bystander
from service.kernel import _uptime as uptime
from tests.clients import othello
from tests.clients.othello import LOSE, WIN, WIPE_OUT, Othello
from tests.harness.inside import commits_held, database_away
from tests.harness.scenes import (
    BackgammonScene,
    LoveLetterScene,
    OthelloScene,
    RummyScene,
    for_games,
)
from tests.harness.stored import events_of, sql, statuses
from tests.harness.waiting import eventually

MINUTE, HOUR, DAY = 60, 3600, 86400
# Love Letter goes on to the lobby of its next game.
BEGUN = "seats WHERE status <> 'waiting'"
CONTESTED = for_games(RummyScene, LoveLetterScene, BackgammonScene)


def exits(db):
    return [exit for (exit,) in sql(db, f"SELECT exit FROM {BEGUN} ORDER BY seat")]


def queued_pair(server, other=None):
    """Black, who is to move, and white."""
    white, black = Othello(other or server, 1), Othello(server, 2)
    assert white.join(0) == black.join(0)
    assert white.next() == othello.CONNECT
    return black, white


def timed_game(serve, db, clock, **settings):
    """Each seat has moved, and it is black's turn."""
    server = serve(db, {"othello.clock": clock, **settings})
    black, white = queued_pair(server)
    othello.play(black, white, WIPE_OUT[:2])
    return server, black, white


def come_back(server, user, game):
    client = Othello(server, user)
    client.join(game)
    return client


def minutes_left(server):
    """Black's and white's, to the nearest minute, since real time passes too."""
    [table] = server.call(list, server.service.tables)
    remaining = server.call(table.stopwatch.read).remaining
    return [round(remaining[seat] / MINUTE) for seat in (othello.BLACK, othello.WHITE)]


def told_the_result(client):
    return client.until(lambda message: message in (WIN, LOSE))


@CONTESTED
def test_whoever_stalls_until_the_other_gives_up_loses(game, serve, sqlite_db):
    scene = game(serve, sqlite_db).begin()
    scene.other.hang_up()
    scene.server.jump(4 * MINUTE)
    assert exits(sqlite_db) == [None, None]
    scene.server.jump(MINUTE + 1)
    eventually(lambda: statuses(sqlite_db)[0] == "finished")
    assert sql(sqlite_db, f"SELECT seat, exit, result FROM {BEGUN} ORDER BY seat") == [
        (0, "out_of_time", "loss"),
        (1, None, "win"),
    ]


@for_games(OthelloScene, RummyScene, LoveLetterScene, BackgammonScene)
def test_resigning_before_every_seat_has_moved_rates_nobody(game, serve, sqlite_db):
    scene = game(serve, sqlite_db).begin()
    player_session = next(each for each in scene.server.service.sessions._open if each.subscription)
    game_id = player_session.subscription.game_id
    assert scene.server.run(player_session.resign) is None
    ending = events_of(sqlite_db, game_id)[-1]
    assert isinstance(ending, Finished) and not ending.rated
    assert not sql(sqlite_db, "SELECT 1 FROM standings")


@CONTESTED
def test_vanishing_before_every_seat_has_moved_rates_nobody(game, serve, sqlite_db):
    scene = game(serve, sqlite_db).begin()
    scene.mover.hang_up()
    scene.server.jump(2 * MINUTE + 1)
    eventually(lambda: exits(sqlite_db) == ["timed_out", None])
    assert not sql(sqlite_db, "SELECT 1 FROM standings")


def test_a_bank_runs_down_gains_its_increment_and_ends_a_rated_game(serve, db):
    server, black, white = timed_game(serve, db, "30m+2m")
    server.jump(10 * MINUTE)
    assert minutes_left(server) == [22, 32]
    othello.play(black, white, WIPE_OUT[2:3])
    server.jump(31 * MINUTE)
    assert minutes_left(server) == [24, 1]
    server.jump(MINUTE + 1)
    assert (told_the_result(black), told_the_result(white)) == (WIN, LOSE)
    assert len(sql(db, "SELECT 1 FROM standings")) == 2


def test_a_live_clock_stands_while_nobody_is_at_the_table(serve, db):
    server, black, white = timed_game(serve, db, "30m/turn")
    server.jump(10 * MINUTE)
    black.hang_up()
    white.hang_up()
    server.jump(3 * DAY)
    assert not len(server.service.tables)
    come_back(server, 1, white.game)
    assert minutes_left(server) == [20, 30]
    server.jump(5 * MINUTE)
    assert minutes_left(server) == [15, 30]


def test_after_a_restart_an_absent_seats_clock_waits_for_it(serve, db):
    server, _, white = timed_game(serve, db, "10m/turn")
    server.jump(4 * MINUTE)
    server.restart(down_for=DAY)
    white = come_back(server, 1, white.game)
    server.jump(14 * MINUTE)
    assert minutes_left(server)[0] >= 6
    server.jump(MINUTE + 1)
    server.jump(5 * MINUTE)
    assert statuses(db) == ["playing"]
    server.jump(5 * MINUTE + 1)
    assert told_the_result(white) == WIN


def test_a_seat_that_moves_without_a_connection_is_no_longer_waited_for(serve, sqlite_db):
    server, _, white = timed_game(serve, sqlite_db, "10m/turn")
    server.restart()
    white = come_back(server, 1, white.game)

    async def move_in_passing():
        with closing(
            server.service.admit("othello", ip_address("127.0.0.1"), Bystander())
        ) as black:
            await black.identity.sign_in_by_number(2)
            await black.join(white.game, passing=True)
            return await black.play(PlaceDisc(WIPE_OUT[2]))

    assert server.run(move_in_passing) is None
    assert white.ask(othello.move(WIPE_OUT[3]))[0] == othello.OK
    server.jump(4 * MINUTE)
    assert minutes_left(server) == [6, 10]


@pytest.mark.parametrize("clock", ["10m/turn", "10m+0s"])
def test_being_killed_for_longer_than_a_clock_has_left_costs_nothing(spawn, sqlite_db, clock):
    server, black, white = timed_game(spawn, sqlite_db, clock)
    server.kill()
    server.start(down_for=DAY)
    white, black = come_back(server, 1, white.game), come_back(server, 2, white.game)
    othello.play(black, white, WIPE_OUT[2:4])
    assert exits(sqlite_db) == [None, None]
    [(first, last)] = sql(sqlite_db, "SELECT min(at), max(at) FROM events")
    assert last - first >= DAY * wall_clock.SECOND


def test_a_frozen_server_charges_nobody(serve, sqlite_db, monkeypatch):
    server, black, white = timed_game(serve, sqlite_db, "10m/turn")
    # All its clocks go on, and none of its tasks sees them do so.
    monkeypatch.setattr(uptime, "perf_counter", lambda: time.perf_counter() + server._skipped)
    server.jump(HOUR)
    othello.play(black, white, WIPE_OUT[2:4])
    assert exits(sqlite_db) == [None, None]


@pytest.mark.long_only
def test_nor_does_a_process_that_is_really_stopped(spawn, sqlite_db):
    server, black, white = timed_game(spawn, sqlite_db, "4s/turn")
    server.process.send_signal(signal.SIGSTOP)
    time.sleep(5)
    server.process.send_signal(signal.SIGCONT)
    time.sleep(0.5)
    othello.play(black, white, WIPE_OUT[2:4])
    assert exits(sqlite_db) == [None, None]


def test_a_slow_deadline_falls_with_nobody_connected_and_not_while_down(serve, db):
    server, black, white = timed_game(serve, db, "3d/turn")
    black.hang_up()
    white.hang_up()
    server.jump(DAY)
    server.restart(down_for=30 * DAY)
    server.jump(2 * DAY - HOUR)
    assert statuses(db) == ["playing"] and not len(server.service.tables)
    server.jump(HOUR + MINUTE)
    eventually(lambda: statuses(db) == ["finished"])
    assert exits(db)[othello.BLACK] == "out_of_time"


@pytest.mark.parametrize("clock", ["30m/turn", "1h/turn"])
def test_time_without_the_database_is_charged_to_nobody(serve, db, clock):
    server, black, white = timed_game(serve, db, clock)
    with database_away(server):
        for seconds in (1, 5, DAY, 1):
            server.call(server._clock.jump, seconds)
            server.come_to_rest()
    server.jump(2)
    server.jump(25 * MINUTE)
    assert exits(db) == [None, None]
    white, black = come_back(server, 1, white.game), come_back(server, 2, white.game)
    othello.play(black, white, WIPE_OUT[2:4])


@pytest.mark.parametrize("outage", [database_away, commits_held])
def test_an_outage_is_noticed_with_nobody_connected(serve, sqlite_db, monkeypatch, outage):
    server, *_ = timed_game(serve, sqlite_db, "1h/turn")
    server.restart()
    server.settle()
    monkeypatch.setattr(uptime, "perf_counter", server._clock.current_time)
    server.jump(1)
    before = server.call(server.service.context.uptime.seconds)
    with outage(server):
        for _ in range(60):
            server.call(server._clock.jump, 1)
            server.run(trio.testing.wait_all_tasks_blocked, 0.01)
        assert server.call(server.service.context.uptime.seconds) < before + 30


@pytest.mark.parametrize("step", [HOUR, -HOUR])
@pytest.mark.parametrize("clock", ["30m/turn", "1h/turn"])
def test_a_step_of_the_wall_clock_moves_no_deadline(serve, sqlite_db, clock, step):
    server, _, white = timed_game(serve, sqlite_db, clock)
    had = minutes_left(server)[0]
    server._skipped += step
    server.jump((had - 1) * MINUTE)
    assert minutes_left(server)[0] == 1
    server.jump(MINUTE + 1)
    assert told_the_result(white) == WIN


def test_when_one_of_two_servers_dies_its_players_keep_their_time(serve, spawn, postgres_db):
    settings = {"othello.clock": "10m/turn", "lease": 2}
    survivor, doomed = serve(postgres_db, settings), spawn(postgres_db, settings)
    black, white = queued_pair(doomed, survivor)
    othello.play(black, white, WIPE_OUT[:2])
    doomed.kill()
    assert white.next() == othello.DCONNECT
    survivor.jump(12 * MINUTE)
    assert exits(postgres_db) == [None, None]
    come_back(survivor, 2, white.game)
    assert minutes_left(survivor) == [10, 10]


def test_an_invited_game_waits_overnight_for_an_absent_player(serve, sqlite_db):
    server = serve(sqlite_db, {"othello.clock": "5m/turn"})
    black, _ = othello.pair(server)
    black.hang_up()
    server.jump(3 * DAY)
    assert statuses(sqlite_db) == ["playing"]
