"""Logging in, pairing, turns, watching and the end of a match."""

import json
import socket

import pytest

from adapters.backgammon import _session as session
from adapters.backgammon._session import ORIGINAL_PACE
from tests.adapters.backgammon.script import (
    AFTER_THE_MOVE,
    MOVED,
    NEXT_THROWN,
    TAKEN_BACK,
    TEARDOWN,
    THROWN,
    move,
    throw,
    watcher,
)
from tests.clients.backgammon import START, Backgammon, message, pair
from tests.harness.records import record_lines
from tests.harness.stored import sql, statuses
from tests.harness.waiting import eventually

LEFT = ("SREQRP", {"type": "leave", "result": "success"})
both_layouts = pytest.mark.parametrize("original", [False, True], ids=["spec", "original"])


def test_a_bad_or_taken_name_fails_and_another_can_be_tried(server):
    Backgammon(server, "ann")
    client = Backgammon(server)
    for name in ("ann", "", "1st", "_a", "a b", "é", "a\n", "a" * 33):
        header, fields = client.ask("CLOGIN", userid=name)
        assert (header, fields["result"]) == ("SLRSPS", "fail") and fields["message"]
    assert client.ask("CLOGIN", userid="Ann_9".ljust(32, "x"))[1] == {"result": "success"}


@both_layouts
def test_anything_out_of_place_gets_svrnok_and_the_connection_stays(server, original):
    client = Backgammon(server, original=original)
    refused = [client.ask("CREQST", type="play"), client.ask("CTDICE"), client.ask("CLOGIN")]
    client.ask("CLOGIN", userid="ann")
    refused += [client.ask(header) for header in ("CTDICE", "CRJCTM", "CMOVEC", "SVPING", "CREQST")]
    refused += [client.ask("CLOGIN", userid="bob"), client.ask("CMOVEC", move="8/5")]
    client.write(b'hello\nCLOGIN {"a":' + b"[" * 4000 + b"}")
    for header, fields in [*refused, *client.take(2)]:
        assert (header, list(fields)) == ("SVRNOK", [] if original else ["reason"])
    assert client.request("watch") == {"result": "fail"}


def test_an_oversized_message_closes_the_connection(server):
    client = Backgammon(server, "ann")
    client.send("CMOVEC", move="8/5 " * 1024)
    assert client.rest() == []


@both_layouts
def test_the_first_to_ask_waits_and_is_white(server, original):
    ann, bob = (Backgammon(server, name, original=original) for name in ("ann", "bob"))
    assert ann.request("play") == ann.request("play") == {"result": "fail"}
    assert ann.ask("CTDICE")[0] == ann.ask("CREQST", type="watch")[0] == "SVRNOK"
    paired = {"result": "success", "opponent": "ann", "color": "black", "turn": "0"}
    assert bob.request("play") == paired
    paired = {"type": "play", "result": "success", "opponent": "bob", "color": "white", "turn": "1"}
    assert ann.next() == ("SREQRP", paired)
    assert ann.ask("CREQST", type="play")[0] == "SVRNOK"


def test_one_who_stops_waiting_is_not_paired(server):
    ann, bob = Backgammon(server, "ann"), Backgammon(server, "bob")
    ann.request("play")
    ann.send("CREQST", type="leave")
    assert ann.rest() == [LEFT]
    assert bob.request("play") == {"result": "fail"}
    bob.hang_up()
    assert Backgammon(server, "cy").request("play") == {"result": "fail"}


def test_a_throw_is_final_and_is_repeated_to_the_asker_only(server):
    white, black = pair(server)
    assert black.ask("CTDICE") == ("SVRNOK", {"reason": "It is not your turn."})
    assert white.ask("CMOVEC", move="8/5 6/5") == ("SVRNOK", {"reason": "Throw the dice first."})
    assert "Write a move" in white.ask("CMOVEC", move="pass")[1]["reason"]
    throw(white, black)
    assert white.ask("CTDICE") == THROWN
    assert black.is_quiet()


@both_layouts
def test_an_illegal_move_is_refused_to_the_mover_only(server, original):
    white, black = pair(server, original=original)
    wes = watcher(server)
    throw(white, black, wes)
    for text in ("8/5", "", "24/1 24/1", "pass", "8/5 " * 60):
        header, fields = white.ask("CMOVEC", move=text)
        assert (header, fields["boardstate"]) == ("SRJCTM", START) and fields["reason"]
    move(white, black, wes)
    assert black.ask("CTDICE") == white.next() == wes.next() == NEXT_THROWN


@both_layouts
def test_a_rejection_is_honoured_once_a_turn(server, original):
    white, black = pair(server, original=original)
    wes = watcher(server, original=original)
    throw(white, black, wes)
    move(white, black, wes)
    assert white.ask("CRJCTM")[0] == wes.ask("CRJCTM")[0] == "SVRNOK"
    assert black.ask("CRJCTM") == white.next() == wes.next() == TAKEN_BACK
    move(white, black, wes)
    assert (black.ask("CRJCTM")[0], black.next()) == ("SVRNOK", MOVED)
    assert black.ask("CTDICE") == white.next() == wes.next() == NEXT_THROWN


def test_a_watcher_is_told_how_the_match_stands_and_may_leave_freely(server):
    white, black = pair(server)
    throw(white, black)
    move(white, black)
    wes = Backgammon(server, "wes")
    assert wes.request("watch") == {
        "result": "success",
        "player1": "ann",
        "player2": "bob",
        "player1_color": "white",
        "player2_color": "black",
        "score": "0-0",
        "player_turn": "bob",
        "boardstate": AFTER_THE_MOVE,
    }
    assert wes.ask("CTDICE")[0] == "SVRNOK"
    wes.send("CREQST", type="leave")
    assert wes.rest() == [LEFT]
    assert black.ask("CTDICE") == white.next() == NEXT_THROWN


def test_a_watcher_who_stalls_holds_nobody_up_and_is_dropped(start, sqlite_db, logged):
    def small_window(sock):
        sock.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 32_768)
        return sock

    server = start(sqlite_db, {"limits.send_queue": 131_072})
    white, black = pair(server)
    stalled, wes = watcher(server, "stalled", wrap=small_window), watcher(server)
    # A match says too little to fill the buffers, so the watcher's own refusals do.
    stalled.write(b"CTDICE{}" * 3_500)
    server.settle()
    throw(white, black, wes)
    stalled.write(b"CTDICE{}" * 4_000)
    eventually(lambda: any(entry.get("reason") == "not reading" for entry in logged))
    move(white, black, wes)
    assert MOVED not in stalled.rest()


def test_the_original_layout_is_paced_and_slows_nobody_else(server, monkeypatch):
    assert ORIGINAL_PACE >= 0.1
    white, black = pair(server)
    wes = watcher(server, original=True)
    monkeypatch.setattr(session, "ORIGINAL_PACE", 100.0)
    throw(white, black, wes)
    move(white, black)
    assert black.ask("CTDICE") == NEXT_THROWN
    for expected in (MOVED, NEXT_THROWN):
        assert wes.is_quiet()
        server.jump(100)
        assert wes.next() == expected


def test_leaving_a_running_match_forfeits_it(server):
    white, black = pair(server)
    wes = watcher(server)
    white.send("CREQST", type="leave")
    assert (white.rest(), black.rest(), wes.rest()) == ([LEFT], [TEARDOWN], [TEARDOWN])
    assert sql(server.db, "SELECT result FROM seats ORDER BY seat") == [("loss",), ("win",)]


def test_leaving_needs_no_login(server):
    client = Backgammon(server)
    client.write(message("CREQST", type="leave"))
    assert client.rest() == [LEFT]


def test_a_match_of_recorded_sets(start, db):
    records = list(map(json.loads, record_lines("backgammon.jsonl")))
    records.sort(key=lambda record: len(record["turns"]))
    sets = [
        next(r for r in records if r["ended"] == "borne-off" and r["points_without_cube"] == points)
        for points in (1, 3)
    ]
    dice = [die for record in sets for turn in record["turns"] for die in turn["dice"]]
    server = start(db, {"backgammon.points": 3}, dice)
    mover, other = pair(server, original=True)
    wes, names = watcher(server), {mover: "ann", other: "bob"}
    score = {"ann": 0, "bob": 0}
    for record in sets:
        for turn in record["turns"]:
            thrown = ("STDICE", dict(zip(("dice1", "dice2"), map(str, turn["dice"]), strict=True)))
            assert mover.ask("CTDICE") == other.next() == wes.next() == thrown
            mover.send("CMOVEC", move=turn["move"])
            assert (moved := other.next()) == wes.next() and moved[0] == "SMOVEC"
            mover, other = other, mover
        winner, loser, points = names[other], names[mover], record["points_without_cube"]
        set_over = ("SSTOVR", {"winner": winner, "points": str(points)})
        assert mover.next() == other.next() == wes.next() == set_over
        score[winner] += points
        if score[winner] < 3:
            # The last move stands, and the author's client needs to see it again to go on.
            assert (mover.ask("CRJCTM")[0], mover.next()) == ("SVRNOK", moved)
            assert Backgammon(server, "late").request("watch")["score"] == "{ann}-{bob}".format(
                **score
            )
    totals = {"winnerpoints": str(score[winner]), "loserpoints": str(score[loser])}
    match_over = [("SGMOVR", {"winner": winner, "loser": loser, **totals})]
    assert mover.rest() == other.rest() == wes.rest() == match_over
    assert statuses(db) == ["finished"]
