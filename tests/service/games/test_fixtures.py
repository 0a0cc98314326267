"""A tournament's games start by themselves, and their clocks wait for nobody but us."""

from random import Random

import pytest

from adapters._registry import GAMES
from engines import referee
from engines.table import Fixture, Terms
from service.games import open_fixtures, play_to_start
from tests.clients import othello
from tests.clients.othello import WIPE_OUT, Othello
from tests.harness.stored import sql, statuses
from tests.harness.waiting import eventually

MINUTE, DAY, GAME = 60, 86400, 77
FIXTURE = Fixture(tournament=5, show_up=5 * MINUTE * 1000)


def open_one(server, clock):
    """User 1 has white, and user 2 black, who moves first."""
    for user in (1, 2):
        Othello(server, user).close()
    ids = [id for (id,) in sql(server.db, "SELECT id FROM players ORDER BY identifier")]
    seated = [dict(zip((othello.WHITE, othello.BLACK), ids, strict=True))[seat] for seat in (0, 1)]
    hosted, context = server.service.hosted["othello"], server.service.context
    arguments = hosted, hosted.options, Terms(clock), FIXTURE, {GAME: seated}, Random(0)
    server.run(context.writer.run, lambda connection: open_fixtures(connection, *arguments))


def come(server):
    black, white = Othello(server, 2), Othello(server, 1)
    assert black.join(GAME) == white.join(GAME)
    return black, white


def exits(server):
    found = dict(sql(server.db, "SELECT seat, exit FROM seats"))
    return found[othello.BLACK], found[othello.WHITE]


def pass_minutes(server, minutes):
    for _ in range(minutes):
        server.jump(MINUTE)


@pytest.mark.parametrize(
    "rules", [g.rules for g in GAMES if g.rules.max_seats > 1], ids=lambda r: r.kind
)
def test_every_game_for_two_starts_with_a_player_on_turn(rules):
    events = play_to_start(rules, rules.options(), Terms("5m+0s"), FIXTURE, [7, 8], Random(0))
    game = referee.replay(rules, events)
    assert [game.table.seats[seat].player for seat in (0, 1)] == [7, 8]
    assert (game.table.fixture, game.moved) == (FIXTURE, set())
    assert referee.turn_of(rules, game) is not None


@pytest.mark.parametrize("clock", ["20m+0s", "1d/turn"])
def test_whoever_does_not_show_up_forfeits_with_nobody_there(serve, db, clock):
    server = serve(db)
    open_one(server, clock)
    server.jump(4 * MINUTE)
    server.restart(down_for=DAY)
    server.jump(MINUTE / 2)
    assert statuses(db) == ["playing"]
    server.jump(MINUTE)
    eventually(lambda: exits(server) == ("timed_out", None))
    assert not sql(db, "SELECT kind FROM jobs WHERE kind LIKE '%othello'")


def test_the_second_player_has_as_long_from_their_own_first_turn(serve, sqlite_db):
    server = serve(sqlite_db)
    open_one(server, "20m+0s")
    server.jump(3 * MINUTE)
    black = Othello(server, 2)
    black.join(GAME)
    assert black.ask(othello.move(WIPE_OUT[0]))[0] == othello.OK
    black.close()
    pass_minutes(server, 4)
    assert statuses(sqlite_db) == ["playing"]
    pass_minutes(server, 2)
    eventually(lambda: exits(server) == (None, "timed_out"))


def test_the_clock_runs_after_both_have_left(serve, sqlite_db):
    server = serve(sqlite_db)
    open_one(server, "7m+0s")
    black, white = come(server)
    othello.play(black, white, WIPE_OUT[:2])
    black.close(), white.close()
    server.jump(6 * MINUTE)
    assert statuses(sqlite_db) == ["playing"]
    server.jump(1.1 * MINUTE)
    eventually(lambda: exits(server) == ("out_of_time", None))


def test_a_player_lost_in_a_restart_is_waited_for_once(serve, db):
    server = serve(db, {"restart_grace": "3m"})
    open_one(server, "1m/turn")
    othello.play(*come(server), WIPE_OUT[:2])
    server.restart()
    pass_minutes(server, 4)
    assert statuses(db) == ["playing"]
    pass_minutes(server, 2)
    eventually(lambda: exits(server) == ("out_of_time", None))
