"""Asking for an analysis, and the job that makes it."""

import threading

import attrs
import psutil
import pytest

from engines.othello import OTHELLO, _analyst
from service.analysis import _asking, _judging, _reading
from tests.adapters.web.api.test_against_the_computer import Player
from tests.adapters.web.browser import Browser
from tests.adapters.web.program import Program
from tests.harness.commands import is_sound, run
from tests.harness.othello_games import SHORTEST, play_line, square
from tests.harness.stored import sql
from tests.harness.waiting import eventually


@pytest.fixture(autouse=True)
def shallow(monkeypatch):
    monkeypatch.setattr(_analyst, "DEPTH", 2)


@pytest.fixture
def change_analyst():
    """The rules are frozen, and shared by all servers of this process."""
    before = OTHELLO.analyst
    yield lambda **changes: object.__setattr__(OTHELLO, "analyst", attrs.evolve(before, **changes))
    object.__setattr__(OTHELLO, "analyst", before)


def players(server):
    return Program(server, "Ada"), Program(server, "Bob")


def deal(player, game):
    table = player.get(f"/games/{game}/seat").json()
    for move in table["legal"][:1]:
        player.post(f"/games/{game}/moves", move=move, seen=table["version"])


def status_of(server, game):
    return server.api(f"games/{game}/analysis")["status"]


def analysed(server, game):
    eventually(lambda: status_of(server, game) == "done")
    return server.api(f"games/{game}/analysis")


def test_backgammon_is_played_on_with_the_same_dice(serve, sqlite_db):
    ada = Player(serve(sqlite_db, web=True, rng=None), "Ada")
    ada.play(ada.start("backgammon", level=1))
    old = ada.await_turn()
    ada.post(f"{ada.path}/resign")
    new = ada.post(f"{ada.path}/play-on", version=old["version"] - 1, colour="white").json()
    ada.path = f"/games/{new['game']}"
    table = ada.await_turn()
    if table["state"]["dice"] is None:
        table = ada.play(table).json()
    assert table["state"]["dice"] == old["state"]["dice"] is not None
    assert ada.play(table).is_success and ada.post(f"{ada.path}/resign").is_success
    assert ada.get(f"{ada.path}/download").is_success and is_sound(sqlite_db)


def test_a_replay_says_why_it_refuses(serve, sqlite_db):
    server = serve(sqlite_db, {"limits.analyses_per_day": 0}, web=True)
    path, cy = f"/games/{play_line(*players(server), SHORTEST)}", Browser(server, "Cy")
    refused = cy.post(path, version="x")
    assert refused.status_code == 429 and "as a day allows" in refused.text
    assert "no move to make" in cy.post(path, **{"from": "13"}).text


def test_an_analysis_is_asked_for_once_and_stored(serve, db):
    server = serve(db, {"limits.analyses_per_day": 2}, web=True)
    ada, bob = players(server)
    running, game = play_line(ada, bob, "f5"), play_line(ada, bob, SHORTEST)
    path = f"/games/{game}/analysis"
    assert ada.post(f"/games/{running}/analysis").status_code == 409
    assert ada.get(f"/games/{running}/analysis").status_code == 409
    assert ada.get(path).status_code == ada.post("/games/7/analysis").status_code == 404
    assert Program(server).post(path).status_code == 401
    assert [ada.post(path).status_code for _ in range(3)] == [200] * 3
    found = analysed(server, game)
    assert [(m["version"], m["seat"]) for m in found["moves"]] == [
        (5 + n, 1 - n % 2) for n in range(9)
    ]
    fatal, last = found["moves"][-2:]
    assert fatal["played"]["square"] == square("f5") != fatal["best"]["square"]
    assert fatal["mark"] == "blunder" and (last["loss"], last["value"]) == (0, -64)
    white, black = found["players"]
    assert white["error_rate"] > black["error_rate"] and found["unit"] == "discs"

    assert ada.post(f"{path}?again=true").is_success and analysed(server, game) == found
    refused = ada.post(f"{path}?again=true")
    assert refused.status_code == 429 and "a day allows (2)" in refused.json()["error"]
    assert ada.post(path).json() == found and bob.post(f"{path}?again=true").is_success
    server.jump(86_400)
    assert analysed(server, game) == found and ada.post(f"{path}?again=true").is_success
    run("erase", "Ada", "--db", db)
    assert sql(db, "SELECT player_id FROM analysis_requests") == [(bob.id,)] and is_sound(db)


def test_it_goes_on_where_it_was_and_takes_turns_with_others(serve, sqlite_db, change_analyst):
    server, judged, held = serve(sqlite_db, web=True), [], threading.Event()

    def judge(state, event):
        if judgement := _analyst.judge(state, event):
            judged.append(event.square)
            assert len(judged) < 2 or held.wait(30)
        return judgement

    change_analyst(judge=judge)
    ada, bob = players(server)
    long, short = play_line(ada, bob, SHORTEST), play_line(ada, bob, "d3", resigner=bob)
    ada.post(f"/games/{long}/analysis")
    eventually(lambda: len(judged) == 2)
    waiting = bob.post(f"/games/{long}/analysis").json()
    assert waiting["status"] == "waiting" and 0 < waiting["progress"] < 1
    bob.post(f"/games/{short}/analysis")
    server.call(setattr, server.service.context.jobs, "stopped", True)
    held.set()
    server.restart()
    assert len(analysed(server, long)["moves"]) == 9 and analysed(server, short)
    assert judged.count(square("e6")) == 1 and judged.index(square("d3")) <= 3


def test_one_that_keeps_failing_says_so_and_can_be_made_again(
    serve, sqlite_db, change_analyst, logged
):
    server = serve(sqlite_db, web=True)
    ada, bob = players(server)
    path = f"/games/{(game := play_line(ada, bob, 'f5', resigner=bob))}/analysis"
    change_analyst(judge=lambda state, event: 1 / 0)
    ada.post(path)
    eventually(lambda: server.jump(20) or status_of(server, game) == "failed")
    assert sum(bool(each.pop("exc_info", None)) for each in logged) == _judging.MOST_ATTEMPTS
    change_analyst()
    assert ada.post(path).is_success and not analysed(server, game)["outdated"]
    change_analyst(revision=2)
    assert analysed(server, game)["outdated"] and not ada.post(path).json()["outdated"]


def test_what_cannot_be_analysed_is_refused_with_the_reason(serve, sqlite_db, monkeypatch):
    ada, bob = players(serve(sqlite_db, web=True))
    rummy = ada.post("/games", kind="rummy", against="computer").json()["game"]
    eventually(lambda: ada.get(f"/games/{rummy}").is_success or deal(ada, rummy))
    ada.post(f"/games/{rummy}/resign")
    path = f"/games/{play_line(ada, bob, 'f5', resigner=bob)}/analysis"
    monkeypatch.setattr(_asking, "MOST_WAITING", 0)
    assert ada.post(path).status_code == 429
    monkeypatch.setattr(_reading, "MOST_EVENTS", 5)
    assert "cannot be analysed" in ada.post(path).json()["error"]
    assert ada.post(f"/games/{rummy}/analysis").json()["error"] == "Rummy 500 has no analysis."


def test_a_game_is_played_on_against_the_computer_and_casually(serve, db):
    ada, bob = players(serve(db, web=True))
    running, game = play_line(ada, bob, "f5"), play_line(ada, bob, SHORTEST)
    path, before = f"/games/{game}/play-on", ada.get(f"/games/{game}?version=11").json()["state"]
    table = bob.post(path, version=11, level=1).json()
    assert table["state"] == before | {"seat": 0} and table["legal"]
    assert (table["rated"], table["level"], table["seats"][1]["bot"]) == (False, 1, True)
    other = bob.post(path, version=11, colour="black").json()["game"]
    eventually(lambda: bob.get(f"/games/{other}/seat").json()["state"]["turn"] > before["turn"])
    twice = [
        bob.http.post(path, json={"version": 9}, headers={"idempotency-key": "k"}) for _ in "12"
    ]
    assert twice[0].json()["game"] == twice[1].json()["game"] != other
    for body in {"version": 13}, {"version": -1}, {"level": 9}, {"colour": "red"}:
        assert bob.post(path, **{"version": 11} | body).status_code == 422, body
    assert bob.post(f"/games/{running}/play-on", version=5).status_code == 409
    assert is_sound(db)


def test_it_has_a_process_of_its_own_below_the_bots(spawn, sqlite_db):
    server = spawn(sqlite_db, web=True)
    ada, bob = players(server)
    ada.post(f"/games/{(game := play_line(ada, bob, 'f5', resigner=bob))}/analysis")
    parent = psutil.Process(server.process.pid)
    eventually(
        lambda: any(each.nice() >= min(parent.nice() + 15, 19) for each in parent.children())
    )
    server.kill()
    server = spawn(sqlite_db, {"workers.processes": 0}, web=True)
    assert len(analysed(server, game)["moves"]) == 1
