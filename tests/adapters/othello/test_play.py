"""HELLO and MOVE, and what a session makes of anything else."""

from functools import partial
from random import Random

import pytest

from engines import referee
from engines.othello.model import PlaceDisc
from engines.table import Exit
from engines.values import Seat
from tests.adapters.othello.oracle import BLACK, WHITE, Oracle, squares_of
from tests.clients.othello import (
    BAD_FORMAT,
    GAMESTATE,
    ILLEGAL,
    INVALID,
    LOSE,
    OK,
    TIE,
    UNSUPPORTED,
    WIN,
    WIPE_OUT,
    Othello,
    hello,
    join,
    move,
    pair,
    play,
)
from tests.harness.records import record_lines


@pytest.fixture
def server(serve, sqlite_db):
    return serve(sqlite_db)


def test_every_byte_of_recorded_games(serve, db, long):
    server, records = serve(db), [line.split("\t") for line in record_lines("othello.tsv")]
    drawn = next(record for record in records if record[1] == "32-32")
    shortest = min(records, key=lambda record: len(record[0]))
    last_turns = []
    for moves, result, _ in [drawn, shortest, *records[:: 20 if long else 1200]]:
        oracle, clients = Oracle(), dict(zip((BLACK, WHITE), pair(server), strict=True))
        assert clients[BLACK].state == oracle.state(BLACK)
        assert clients[WHITE].state == Oracle(ready=False).state(WHITE)
        for square in squares_of(moves):
            mover = oracle.mover
            clients[mover].write(move(square))
            oracle.play(square)
            assert clients[mover].next() == bytes((OK, 2)) + oracle.state(mover)
            assert clients[3 - mover].next() == GAMESTATE + oracle.state(3 - mover)
        black, white = map(int, result.split("-"))
        expected = [TIE, TIE] if black == white else [WIN, LOSE] if black > white else [LOSE, WIN]
        assert [client.next() for client in clients.values()] == expected
        assert clients[WHITE].is_quiet()
        last_turns.append(oracle.turn)
    assert max(last_turns) > 64


def test_hello_answers_version_0_to_any_maximum(server):
    assert Othello(server).ask(b"\0\xff\xff\0\0\0\0") == bytes(4)


def test_a_second_hello_is_told_the_first_user(server):
    assert Othello(server, 0xDEADBEEF).ask(hello(2)) == bytes((INVALID, 0)) + b"\xde\xad\xbe\xef"


def test_nothing_works_without_a_session_or_a_game(server):
    client = Othello(server)
    assert client.ask(join(0)) == bytes((INVALID, 1))
    assert client.ask(move(19)) == bytes((INVALID, 2)) + bytes(17)
    client.ask(hello(1))
    assert client.ask(move(19)) == bytes((INVALID, 2)) + bytes(17)


def test_no_move_in_an_unready_game(server):
    host = Othello(server, 1)
    host.join(1)
    assert host.ask(move(20)) == bytes((INVALID, 2)) + Oracle(ready=False).state(WHITE)


def test_refused_moves_carry_the_state_and_reach_nobody_else(server):
    black, white = pair(server)
    for request in (move(0), move(27), b"\2\x82", b"\2\x28", b"\2\xff"):
        assert white.ask(request) == bytes((INVALID, 2)) + Oracle().state(WHITE)
        assert black.ask(request) == bytes((ILLEGAL, 2)) + Oracle().state(BLACK)
    assert GAMESTATE not in white.received + black.received


def test_no_move_in_a_completed_game(server):
    black, white = pair(server)
    play(black, white, WIPE_OUT)
    assert white.ask(move(0)) == bytes((INVALID, 2)) + Oracle(WIPE_OUT).state(WHITE)


def test_requests_sent_together_are_answered_in_order(server):
    host = Othello(server, 1)
    seat_request = Othello(server)
    seat_request.write(hello(2) + join(host.join(1)) + move(0) + move(19) + move(19))
    heads = [tuple(response[:2]) for response in seat_request.take(5)]
    assert heads == [(OK, 0), (OK, 1), (ILLEGAL, 2), (OK, 2), (INVALID, 2)]


def test_an_abandoned_game_is_a_tie_and_the_move_is_still_answered(serve, sqlite_db):
    black, white = pair(serve(sqlite_db, {"limits.events_per_game": 4}))
    black.write(move(19))
    over = Oracle(ready=False)
    assert white.take(2) == [GAMESTATE + over.state(WHITE), TIE]
    assert black.take(3)[1:] == [TIE, bytes((INVALID, 2)) + over.state(BLACK)]


def test_a_resignation_sends_a_final_state_and_the_result(server):
    black, white = pair(server)
    table = server.service.tables.loaded("othello", black.game)

    def resign(game):
        return referee.leave(table.rules, game, Seat(1), Exit.RESIGNED, Random())

    server.run(table.command, resign)
    assert white.take(2) == [GAMESTATE + Oracle(ready=False).state(WHITE), WIN]
    assert black.take(2)[1] == LOSE


def test_a_move_that_this_session_did_not_send_is_a_push(server):
    """As when the seat's previous session, on another server, gets one last move in."""
    black, _ = pair(server)
    table = server.service.tables.loaded("othello", black.game)
    server.run(table.command, partial(table.judge, Seat(1), PlaceDisc(19), None))
    assert black.next() == GAMESTATE + Oracle([19]).state(BLACK)


def test_an_unknown_action_is_unsupported_and_255_is_only_logged(server, logged):
    client = Othello(server)
    client.write(b"\3\xff\xfe" + hello(1))
    assert client.take(3) == [bytes((UNSUPPORTED, 3)), bytes((UNSUPPORTED, 254)), bytes(4)]
    assert any("did not understand" in entry["event"] for entry in logged)


def test_a_message_left_unfinished_gets_bad_format_with_the_usual_body(server):
    bodies = {hello(1): bytes(2), join(0): b"", move(0): bytes(17)}
    clients = {request: Othello(server) for request in bodies}
    for request, client in clients.items():
        client.write(request[:-1])
    server.jump(31)
    for request, client in clients.items():
        assert client.rest() == [bytes((BAD_FORMAT, request[0])) + bodies[request]]


def test_a_slow_message_and_a_long_silence_are_fine(server):
    client = Othello(server)
    client.write(hello(1)[:3])
    server.jump(20)
    assert client.ask(hello(1)[3:]) == bytes(4)
    server.jump(86_400)
    assert client.ask(join(1))[0] == OK
