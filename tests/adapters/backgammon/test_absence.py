"""Pings, dropping, grace and rejoining."""

import pytest

from tests.adapters.backgammon.script import (
    AFTER_THE_MOVE,
    MOVED,
    NEXT_THROWN,
    TAKEN_BACK,
    TEARDOWN,
    THROWN,
    move,
    rejoin,
    throw,
    watcher,
)
from tests.clients.backgammon import START, Backgammon, pair
from tests.harness.chance import Rigged
from tests.harness.stored import sql, statuses

GRACE, RESTART_GRACE, PING = 120, 900, ("SVPING", {})


def results(server):
    return [result for (result,) in sql(server.db, "SELECT result FROM seats ORDER BY seat")]


def test_two_missed_pings_close_the_connection_and_teardown_follows_the_grace(serve, sqlite_db):
    server = serve(sqlite_db, rng=Rigged())
    silent, alive = pair(server)

    def half_a_minute():
        server.jump(30)
        assert alive.next() == PING
        alive.send("CLPONG")

    for _ in range(3):
        half_a_minute()
    assert silent.rest() == [PING, PING]
    for _ in range(3):
        half_a_minute()
    assert statuses(server.db) == ["playing"]
    server.jump(30)
    assert TEARDOWN in alive.rest()


def test_one_missed_ping_is_forgiven(serve, sqlite_db):
    server = serve(sqlite_db)
    client = Backgammon(server, "ann")
    for _ in range(2):
        server.jump(30)
        server.jump(30)
        assert client.take(2) == [PING, PING]
        client.send("CLPONG")
    assert client.is_quiet()


def test_a_player_who_stays_away_loses_when_the_grace_runs_out(server):
    white, black = pair(server)
    wes = watcher(server)
    white.hang_up()
    server.jump(GRACE - 20)
    assert black.is_quiet()
    server.jump(20)
    assert black.rest() == wes.rest() == [TEARDOWN]
    assert results(server) == ["loss", "win"]
    assert rejoin(server, "ann")[0].next()[0] == "SGMOVR"
    assert rejoin(server, "ann")[1] == {"result": "fail"}


def test_no_grace_is_the_letter_of_the_spec(start, sqlite_db):
    white, black = pair(start(sqlite_db, {"grace": 0}))
    white.close()
    assert black.rest() == [TEARDOWN]


def test_with_both_away_the_match_is_adjourned(server):
    white, black = pair(server)
    wes = watcher(server)
    white.hang_up()
    black.hang_up()
    server.jump(30 * 86_400)
    assert wes.is_quiet()
    assert rejoin(server, "bob")[1]["result"] == "success"


def test_downtime_costs_nobody_a_loss(start, db):
    server = start(db)
    pair(server)
    server.restart(down_for=10 * RESTART_GRACE)
    black, told = rejoin(server, "bob")
    server.jump(RESTART_GRACE - 60)
    assert told["result"] == "success" and black.is_quiet()
    server.jump(60)
    assert black.rest() == [TEARDOWN]
    assert statuses(db) == ["abandoned"] and results(server) == [None, None]


@pytest.mark.parametrize(("rule", "result"), [("address", "fail"), ("name", "success")])
def test_who_may_take_an_empty_seat(start, sqlite_db, rule, result):
    server = start(sqlite_db, {"rejoin": rule})
    pair(server)[0].hang_up()
    stranger = Backgammon(server, source="127.0.0.2")
    assert stranger.ask("CLOGIN", userid="ann")[1]["result"] == result
    stranger.hang_up()
    assert rejoin(server, "ann")[1]["color"] == "white"


def test_dropping_yields_no_second_throw(server):
    white, black = pair(server)
    throw(white, black)
    white.hang_up()
    white, told = rejoin(server, "ann")
    assert told == {
        "result": "success",
        "opponent": "bob",
        "color": "white",
        "turn": "1",
        "score": "0-0",
        "player_turn": "ann",
        "boardstate": START,
    }
    assert white.ask("CTDICE") == THROWN
    server.jump(2 * GRACE)
    move(white, black)


def test_kill_9_yields_no_second_throw(spawn, sqlite_db):
    server = spawn(sqlite_db)
    thrown = {}
    for number in range(4):
        white, black = f"white{number}", f"black{number}"
        clients = {name: Backgammon(server, name) for name in (white, black)}
        clients[white].request("play")
        starter = black if clients[black].request("play")["turn"] == "1" else white
        clients[starter].send("CTDICE")
        thrown[starter] = clients[starter].until(lambda message: message[0] == "STDICE")
    server.kill()
    server.start()
    assert {name: rejoin(server, name)[0].ask("CTDICE") for name in thrown} == thrown


def test_a_move_that_awaits_an_answer_follows_the_rejoining(start, db):
    server = start(db)
    white, black = pair(server)
    throw(white, black)
    move(white, black)
    server.restart()
    (white, white_told), (black, black_told) = rejoin(server, "ann"), rejoin(server, "bob")
    for told in (white_told, black_told):
        assert (told["turn"], told["player_turn"]) == ("0", "bob")
        assert told["boardstate"] == AFTER_THE_MOVE
    assert black.next() == MOVED
    assert black.ask("CRJCTM") == white.next() == TAKEN_BACK
    server.restart()
    (white, white_told), (black, _) = rejoin(server, "ann"), rejoin(server, "bob")
    assert (white_told["turn"], white.ask("CTDICE")) == ("1", THROWN)
    move(white, black)
    assert (black.ask("CRJCTM")[0], black.next()) == ("SVRNOK", MOVED)
    assert black.ask("CTDICE") == white.next() == NEXT_THROWN


def test_the_author_s_client_is_shown_a_turn_that_it_missed_before_its_rejection(server):
    white, black = pair(server)
    throw(white, black)
    move(white, black)
    server.restart()
    (white, _), (black, _) = (rejoin(server, name, original=True) for name in ("ann", "bob"))
    wes = watcher(server, original=True)
    black.send("CRJCTM")
    assert black.take(2) == [MOVED, TAKEN_BACK]
    assert white.take(3) == wes.take(3) == [THROWN, MOVED, TAKEN_BACK]
