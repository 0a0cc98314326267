"""Coming back to a game that has ended."""

import sys

import pytest

from service.games import abandon_game
from service.moderation import erase_player
from service.players import one_player
from tests.clients import othello
from tests.clients.mastermind import same_token, words
from tests.harness.chance import Rigged
from tests.harness.dialects import (
    SETTINGS,
    LoveLetter,
    Mastermind,
    Rummy,
    for_dialects,
    games_of,
)
from tests.harness.scenes import drain
from tests.harness.stored import sql
from tests.harness.waiting import eventually

GONE = "ann has been away too long and is out."
with_names = for_dialects(lambda dialect: dialect.has_names)
on_linux = pytest.mark.skipif(sys.platform != "linux", reason="socket filters are Linux's")


@pytest.fixture
def start(serve, sqlite_db):
    def start(db=sqlite_db, **settings):
        return serve(db, SETTINGS | settings, rng=Rigged(numbers=[0, 1, 2, 3] * 9))

    return start


def untold(server):
    server.settle()
    return len(sql(server.db, "SELECT game_id FROM untold_endings"))


def hears_on_returning(dialect, server, until, **how):
    client = dialect.enter(server, "ann", **how)
    while until.encode() not in client.received:
        client.next()
    drain(client)
    client.close()
    server.settle()
    return client.received.decode()


def is_told_nothing(dialect, server):
    client = dialect.enter(server, "ann")
    drain(client)
    return not any(word in client.received for word in (b"away", b"abandoned", b"END", b"SGMOVR"))


@with_names
def test_one_who_was_away_too_long_is_told_once_even_after_a_restart(start, dialect):
    server = start()
    ann, bob = dialect.table(server, "ann")
    ann.hang_up()
    server.jump(120)
    drain(bob)
    bob.close()
    eventually(lambda: untold(server) == 1)
    server.restart()
    told = hears_on_returning(dialect, server, GONE, source="127.0.0.2")
    result = {"rummy": "Winner: bob\n", "loveletter": "FWINNER:1", "backgammon": '"winner": "bob"'}
    assert f"{GONE} bob wins" in told and result[dialect.kind] in told
    server.restart()
    assert is_told_nothing(dialect, server)


@with_names
def test_an_abandoned_game_is_told_with_its_reason(start, dialect):
    server = start()
    for player in dialect.table(server, "ann"):
        player.hang_up()
    abandon_game(server.service.context.database, games_of(server, "ann")[0])
    told = hears_on_returning(dialect, server, "the operator ended it")
    assert "FWINNER" not in told and "SGMOVR" not in told and "Winner: bob" not in told
    assert is_told_nothing(dialect, server)


@pytest.mark.parametrize("dialect", [Rummy(), Rummy(original=True), LoveLetter()], ids=str)
def test_one_who_is_out_of_a_game_that_goes_on_hears_no_more_of_it(start, dialect):
    server = start(**{"rummy.lobby_wait": 10})
    players = [dialect.enter(server, name) for name in ("ann", "bob", "cy")]
    server.jump(10)
    dialect.begin(*players)
    if dialect.kind == "rummy" and not dialect.original:
        players[0].send("OK", "connected")
    players[0].hang_up()
    server.jump(120)
    told = hears_on_returning(dialect, server, f"{GONE} The game goes on.")
    assert "CARD" not in told and "BEGIN" not in told
    assert not any(b"ann is back" in str(drain(other)).encode() for other in players[1:])
    assert is_told_nothing(dialect, server)


@on_linux
def test_an_ending_sent_to_a_dead_connection_is_not_taken_for_told(start, db):
    server = start(db)
    black, white = othello.pair(server)
    othello.play(black, white, othello.WIPE_OUT[:-1])
    server.settle()
    white.go_silent()
    assert black.ask(othello.move(othello.WIPE_OUT[-1]))[0] == othello.OK
    assert black.next() == othello.WIN

    back = othello.Othello(server, 1)
    assert back.join(0) == black.game and back.next() == othello.LOSE
    # At once, while the acknowledgements of WIN and LOSE may still be on their way.
    assert {othello.Othello(server, user).join(0) for user in (1, 2)} != {black.game}
    assert untold(server) == 0


@on_linux
@pytest.mark.parametrize("original", [False, True], ids=["spec", "original"])
@pytest.mark.parametrize("pegs", [(0, 1, 2, 3), (5, 5, 5, 5)], ids=["won", "lost"])
def test_mastermind_replays_a_game_whose_last_answer_was_lost(start, original, pegs):
    server, won = start(), pegs[0] == 0
    client = Mastermind.client(server, "ann", original=original)
    client.start(max_attempts=1)
    drain(client)
    client.go_silent()
    client.send(words(*pegs))
    eventually(lambda: untold(server))
    server.restart()

    back = Mastermind.client(server, original=original)
    back.send(b"OK")
    status, name, _, answer, *rest = back.take(4) + drain(back)
    assert (status, name, answer) == (words(200), b"ann", words(4 * won, 0))
    if not won:
        lost = {"max_attempts": 1, "code": (0, 1, 2, 3), "attempts": [pegs]}
        assert same_token(rest.pop(0), **lost, original=original)
    assert rest == ([words(204), b"ann"] if not original else [] if won else [words(204)])
    eventually(lambda: not untold(server))


def test_an_old_ending_does_not_stand_between_a_player_and_a_later_game(start):
    server = start()
    black, white = othello.pair(server)
    white.hang_up()
    abandon_game(server.service.context.database, black.game)
    server.jump(60)
    host, seat_request = (othello.Othello(server, user) for user in (1, 3))
    seat_request.join(host.join(1))
    assert othello.Othello(server, 1).join(0) != black.game


def test_erasing_a_player_leaves_nothing_to_tell_them(start):
    server = start()
    for player in LoveLetter().table(server, "ann"):
        player.hang_up()
    database = server.service.context.database
    erase_player(database, database.read(lambda db: one_player(db, "ann")))
    assert untold(server) == 1
