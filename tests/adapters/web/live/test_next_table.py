"""Rematches, and being moved to another lobby."""

import pytest

from tests.adapters.web.browser import Browser
from tests.adapters.web.program import Program
from tests.clients.loveletter import LoveLetter
from tests.clients.othello import Othello
from tests.harness.waiting import eventually


def at_the_table(site, name, **asked):
    browser = Browser(site, name)
    table = browser.http.post("/api/v1/games", json=asked).json()
    return browser.sit(asked["kind"], table["game"])


@pytest.mark.parametrize(
    ("kind", "asked"),
    [
        ("othello", {"colour": "black"}),
        ("rummy", {"options": {"target": 77}, "bots": 3}),
        ("loveletter", {"options": {"rules": "printed"}}),
        ("backgammon", {"options": {"points": 7, "cube": True}}),
    ],
)
def test_a_rematch_keeps_all_that_was_chosen(serve, sqlite_db, kind, asked):
    site = serve(sqlite_db, {"bots.delay": 0}, web=True)
    terms = {"against": "computer", "level": 1, "clock": "5m+3s"}
    ada = at_the_table(site, "Ada", kind=kind, **terms, **asked)
    ada.play_until(lambda frame: frame["status"] == "playing")
    ada.ask("resign")
    before = ada.frame
    assert ada.ask("rematch")["type"] == "done" and ada.game != before["game"]
    assert all(ada.frame[key] == before[key] for key in ("level", "seat", "names"))
    assert site.service.tables.loaded(kind, ada.game).journal.game.table.terms.clock == "5m+3s"
    for name, value in asked.get("options", {}).items():
        assert ada.frame["state"][name] if value is True else ada.frame["state"][name] == value


@pytest.mark.parametrize("with_a_key", [False, True])
def test_a_rematch_with_a_tcp_client_is_refused_at_once(site, with_a_key):
    user = Program(site, "Alan").post("/me/key").json()["othello_id"] if with_a_key else 7
    ada = Browser(site, "Ada").start("othello", "anyone")
    Othello(site, user).join(0)
    ada.ask("resign")
    assert "played over TCP" in ada.ask("rematch")["reason"]


def test_a_rematch_reaches_an_opponent_who_has_left_and_can_be_declined(site_on_each):
    ada = at_the_table(site_on_each, "Ada", kind="othello", against="friend", rated=False)
    bob = Program(site_on_each, "Bob")
    bob.post(f"/games/{ada.game}/seat")
    ada.ask("resign")
    ada.ask("rematch")
    (challenge,) = bob.get("/me").json()["challenges"]
    assert (challenge["id"], challenge["casual"]) == (ada.game, True)
    bob.post(f"/games/{ada.game}/decline")
    assert "declined" in ada.until("table")["ending"]["text"]


def test_one_who_is_not_ready_is_moved_to_another_lobby_and_told(serve, sqlite_db):
    site = serve(sqlite_db, {"loveletter.lobby_wait": "10s"}, web=True)
    ada = Browser(site, "Ada").start("loveletter", "anyone")
    first = ada.game
    for code, other in enumerate([LoveLetter(site, "Bob"), LoveLetter(site, "Cyd")], 1):
        other.send(f"READY:{code}")
        other.skip_to(f"READY:{code}")
    site.jump(11)
    assert "moved to another table" in ada.until("notice")["text"]
    assert ada.game != first and list(ada.frame["names"].values()) == ["Ada"]
    assert ada.play(ada.frame["legal"][0])["type"] == "done"


def test_only_tables_where_a_game_awaits_are_listed(site_on_each):
    site = site_on_each
    Program(site, "Slow").post("/games", kind="rummy", against="anyone", clock="1d/turn")
    host = Browser(site, "Quick").start("othello", "anyone")

    def listed(path):
        return [name for name in ("Slow", "Quick") if name in site.get(path).text]

    pages = ["/play", "/", "/games"]
    assert all(listed(path) == ["Slow", "Quick"] for path in pages)
    host.close()
    eventually(lambda: all(listed(path) == ["Slow"] for path in pages))


def test_live_lists_a_game_only_while_somebody_is_at_it(site_on_each):
    ada = Browser(site_on_each, "Adelheid").start("othello")
    assert "Adelheid" in site_on_each.get("/").text
    ada.close()
    eventually(lambda: "Adelheid" not in site_on_each.get("/").text)
