"""A bug that one client runs into costs that client its connection, and nobody else anything."""

import pytest

from adapters.othello._session import OthelloSession
from adapters.tcp._pings import Pinger
from tests.clients.backgammon import Backgammon
from tests.clients.othello import DCONNECT, OK, Othello, hello, move, pair


def take_exceptions(logged):
    found = [entry["event"] for entry in logged if entry.get("exc_info")]
    logged[:] = [entry for entry in logged if not entry.get("exc_info")]
    return found


@pytest.mark.parametrize("error", [ZeroDivisionError, FileNotFoundError])
@pytest.mark.parametrize("method", ["__init__", "start", "handle", "close"])
def test_in_a_session(serve, sqlite_db, logged, monkeypatch, method, error):
    def fail(*_):
        raise error

    server = serve(sqlite_db, {"limits.connections": 3})
    black, _ = pair(server)
    with monkeypatch.context() as patch:
        patch.setattr(OthelloSession, method, fail)
        unlucky = Othello(server)
        unlucky.write(hello(3) * (method == "handle") + b"x" * 200 * (method == "close"))
        unlucky.rest()
    assert take_exceptions(logged) == ["a connection failed"]
    assert black.ask(move(44))[0] == OK and Othello(server, 3).is_quiet()


def test_while_hearing_of_the_other_s_move(serve, sqlite_db, logged, monkeypatch):
    on_event = OthelloSession.on_event

    def fail_for_white(session, event):
        assert session.at.seat or session.at.view.turn == 1
        on_event(session, event)

    monkeypatch.setattr(OthelloSession, "on_event", fail_for_white)
    server = serve(sqlite_db)
    black, white = pair(server)
    black.write(move(44))
    assert white.rest() == [] and take_exceptions(logged) == ["an observer failed"]
    assert {message[:2] for message in black.take(2)} == {DCONNECT, b"\0\2"}
    back = Othello(server, 1)
    back.join(black.game)
    assert back.state[0] & 0x40


def test_in_a_timer(serve, sqlite_db, logged, monkeypatch):
    start = Pinger.start
    monkeypatch.setattr(Pinger, "start", lambda pinger, _: start(pinger, lambda: 1 / 0))
    server = serve(sqlite_db)
    unlucky, bystander = Backgammon(server, "ann"), Othello(server, 1)
    server.jump(30)
    assert unlucky.rest() == [] and take_exceptions(logged) == ["a connection failed"]
    assert bystander.is_quiet()
