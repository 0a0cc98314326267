"""JOIN: matchmaking, private games, rejoining and presence."""

import pytest

from tests.adapters.othello.oracle import BLACK, WHITE, Oracle
from tests.clients.mastermind import Mastermind
from tests.clients.othello import (
    CONNECT,
    DCONNECT,
    GAMESTATE,
    INVALID,
    LOSE,
    OK,
    UNAUTHORIZED,
    WIN,
    WIPE_OUT,
    Othello,
    join,
    move,
    pair,
    play,
)
from tests.harness.stored import sql

GRACE = 120
UNREADY = Oracle(ready=False).state(WHITE)


@pytest.fixture
def server(serve, sqlite_db):
    return serve(sqlite_db)


def queue_and_leave(server, user):
    host = Othello(server, user)
    host.join(0)
    host.hang_up()
    server.settle()
    return host.game


def test_a_user_has_one_queued_game_and_is_never_paired_with_themself(serve, db):
    server = serve(db)
    *_, host = hosts = [Othello(server, 1) for _ in range(3)]
    (queued,) = {each.join(0) for each in hosts}
    assert Othello(server, 2).join(0) == queued != Othello(server, 3).join(0)
    assert host.next() == CONNECT


def test_a_host_who_has_only_just_left_is_still_matched(server):
    game = queue_and_leave(server, 1)
    server.jump(GRACE - 20)
    assert Othello(server, 2).join(0) == game


def test_a_host_long_gone_is_passed_over_until_they_return(server):
    game = queue_and_leave(server, 1)
    server.jump(GRACE + 1)
    other = queue_and_leave(server, 2)
    server.jump(GRACE + 1)
    assert other != game
    assert Othello(server, 1).join(0) == game
    assert Othello(server, 2).join(0) == game


def test_the_queue_survives_a_restart(serve, db):
    server = serve(db)
    game = Othello(server, 1).join(0)
    server.restart()
    assert Othello(server, 2).join(0) == game


def test_a_private_game_is_outside_matchmaking_and_its_id_is_not_the_next(server):
    games = [Othello(server, 1).join(1) for _ in range(3)]
    assert sorted(games) != list(range(min(games), min(games) + 3)) and min(games) >= 2
    assert not sql(server.db, "SELECT id FROM games WHERE listed")
    assert Othello(server, 2).join(0) not in games


def test_joining_a_queued_game_by_id_takes_it_off_the_queue(server):
    game = Othello(server, 1).join(0)
    Othello(server, 2).join(game)
    assert Othello(server, 3).join(0) != game


def test_the_host_of_an_unready_game_does_not_become_its_guest(server):
    host = Othello(server, 1)
    game = host.join(1)
    for client in (host, Othello(server, 1)):
        assert (client.join(game), client.state) == (game, UNREADY)


def test_a_failed_join_changes_nothing(server):
    black, white = pair(server)
    stranger, _ = pair(server, users=(3, 4))
    Mastermind(server, "ann").start()
    ((other_kind,),) = sql(server.db, "SELECT id FROM games WHERE kind = 'mastermind'")
    black.hang_up()
    assert white.next() == DCONNECT
    assert stranger.ask(join(white.game)) == bytes((UNAUTHORIZED, 1))
    for missing in (white.game ^ 1, other_kind, 2**32 - 1):
        assert stranger.ask(join(missing)) == bytes((INVALID, 1))
    assert white.is_quiet()
    assert stranger.ask(move(19))[0] == OK
    back = Othello(server, 2)
    back.join(white.game)
    assert (back.state, white.next()) == (Oracle().state(BLACK), CONNECT)


def test_a_newer_session_takes_the_seat_and_the_older_one_s_end_goes_unnoticed(serve, db):
    server = serve(db)
    older, white = pair(server)
    newer = Othello(server, 2)
    newer.join(white.game)
    assert white.next() == CONNECT
    assert older.ask(move(19)) == bytes((INVALID, 2)) + bytes(17)
    older.hang_up()
    assert white.is_quiet()
    assert newer.ask(move(19))[0] == OK
    assert white.next() == GAMESTATE + Oracle([19]).state(WHITE)


def test_joining_another_game_is_leaving(server):
    black, white = pair(server)
    black.join(1)
    assert white.next() == DCONNECT
    black.join(white.game)
    assert white.next() == CONNECT


def test_a_game_waits_for_ever_and_can_be_played_meanwhile(server):
    black, white = pair(server)
    white.hang_up()
    server.jump(365 * 86_400)
    assert black.ask(move(19))[0] == OK
    white = Othello(server, 1)
    white.join(black.game)
    assert white.state == Oracle([19]).state(WHITE)


def test_a_completed_game_repeats_its_result_to_its_players_only(server):
    black, white = pair(server)
    play(black, white, WIPE_OUT)
    server.restart()
    for user, colour, result in ((1, WHITE, LOSE), (2, BLACK, WIN)):
        client = Othello(server, user)
        client.join(black.game)
        assert (client.state, client.next()) == (Oracle(WIPE_OUT).state(colour), result)
    assert Othello(server, 3).ask(join(black.game)) == bytes((UNAUTHORIZED, 1))


def test_a_game_goes_on_after_a_restart(server):
    black, white = pair(server)
    play(black, white, WIPE_OUT[:4])
    game = black.game
    server.restart(down_for=365 * 86_400)
    black, white = Othello(server, 2), Othello(server, 1)
    assert black.join(game) == white.join(game)
    assert black.state == Oracle(WIPE_OUT[:4]).state(BLACK)
    play(black, white, WIPE_OUT[4:])
    assert (black.next(), white.next()) == (WIN, LOSE)


def test_a_user_id_reaches_neither_the_opponent_nor_the_log(server, logged):
    secret = 0xC0FFEE42
    black, white = pair(server, users=(1, secret))
    play(black, white, WIPE_OUT)
    assert secret.to_bytes(4) not in white.received
    assert str(secret) not in repr([logged, sql(server.db, "SELECT * FROM events")])
