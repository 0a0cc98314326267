"""A suspension stops a player on every port and server, and leaves them their data."""

import re

from adapters.web._access import OPEN_TO_THE_SUSPENDED
from tests.adapters.web.browser import Browser
from tests.adapters.web.program import Program
from tests.adapters.web.routes import every_route
from tests.harness.chance import Rigged
from tests.harness.commands import answer, error_of, is_sound, run
from tests.harness.dialects import DIALECTS, SETTINGS, Backgammon, account
from tests.harness.stored import sql, statuses
from tests.harness.waiting import eventually

PLAIN = [dialect for dialect in DIALECTS if not dialect.original]


def test_a_key_is_stopped_on_every_port_of_both_servers_until_the_time_is_up(serve, postgres_db):
    one, two = (serve(postgres_db, SETTINGS, rng=Rigged()) for _ in range(2))
    keys = account(one)[1]
    playing = [
        d.table(server, d.key_of(keys), f"bob{d.kind}")[0]
        for d, server in zip(PLAIN, (one, two, one, two, one), strict=True)
    ]
    with one.time_stopped(), two.time_stopped():
        run("suspend", "Marta", "--for", "1m", "--reason", "Abuse", "--db", postgres_db)
        one.jump(1), two.jump(1)
        for client in playing:
            client.rest()
    for dialect in PLAIN:
        client = dialect.knock(two, dialect.key_of(keys), source="127.0.0.2")
        if dialect.kind == "othello":
            assert client.rest() == []
        else:
            refusal = dialect.answer(client)
            assert refusal and ("Abuse" in refusal or not dialect.has_names)
    assert statuses(postgres_db) == ["playing"] * 5

    one.jump(61)
    eventually(lambda: not sql(postgres_db, "SELECT * FROM suspensions"))
    assert Backgammon().enter(one, keys.key).pairing["opponent"] == "bobbackgammon"


def test_a_player_with_no_account_is_stopped_too(serve, sqlite_db):
    server = serve(sqlite_db, SETTINGS)
    client = Backgammon().enter(server, "mallory")
    run("suspend", "mallory", "--db", sqlite_db)
    client.rest()
    assert Backgammon().answer(Backgammon().knock(server, "mallory")) == "You are suspended."
    run("unsuspend", "mallory", "--db", sqlite_db)
    Backgammon().enter(server, "mallory")
    assert "is not suspended" in error_of("unsuspend", "mallory", "--db", sqlite_db)
    assert "such as 12h" in error_of("suspend", "mallory", "--for", "soon", "--db", sqlite_db)


def test_offers_close_and_all_but_reading_export_and_deletion_is_refused(serve, sqlite_db):
    site = serve(sqlite_db, web=True)
    mal, bob = Program(site, "Mal"), Program(site, "Bob")
    mal.post("/games", kind="othello", against="friend", opponent=bob.id)
    bob.post("/games", kind="rummy", against="friend", opponent=mal.id)
    mal.post("/games", kind="othello", against="anyone", clock="3d/turn")
    assert statuses(sqlite_db) == ["waiting"] * 3
    browser = Browser(site, **{"x-forwarded-for": "192.0.2.9"})
    browser.post("/play/recover", code=mal.recovery_code)
    game = browser.start("mastermind").game

    run("suspend", "Mal", "--reason", "Two <accounts>", "--db", sqlite_db)
    assert sorted(statuses(sqlite_db)) == ["abandoned"] * 3 + ["playing"]
    assert bob.get("/me").json()["challenges"] == []
    changing = (r for r in every_route(site) if " /api/" in r and not r.startswith("GET"))
    refused = [
        mal.http.request(method, site.url + path, json={}, headers={"connection": "close"})
        for route in set(changing) - OPEN_TO_THE_SUSPENDED
        for method, path in [re.sub(r"{\w+}", "7", route).split()]
    ]
    assert [each.url.path for each in refused if each.status_code != 403] == []
    told = {(each.status_code, each.json()["error"]) for each in refused}
    assert told == {(403, "You are suspended: Two <accounts>")} and len(refused) > 10
    page = browser.post("/play", start="othello:computer")
    assert page.status_code == 403 and "Two &lt;accounts&gt;" in page.text
    assert "Two &lt;accounts&gt;" in browser.http.get("/play").text
    # A socket is judged from memory, which hears of a command within a second.
    site.jump(1)
    assert "Two <accounts>" in browser.sit("mastermind", game).first["reason"]

    assert mal.get("/me/export").json()["more"]["suspensions"][0]["reason"] == "Two <accounts>"
    assert mal.get("/games").is_success and mal.http.delete("/me").status_code == 204
    assert not sql(sqlite_db, "SELECT * FROM suspensions")


def test_games_are_resigned_if_the_moderator_says_so_and_the_account_stays(serve, sqlite_db):
    site = serve(sqlite_db, web=True)
    mal, bob = Program(site, "Mal"), Program(site, "Bob")
    game = mal.post("/games", kind="othello", against="friend").json()["game"]
    bob.post(f"/games/{game}/seat")
    assert answer("suspend", "Mal", "--resign", "--db", sqlite_db)["resigned"] == 1
    assert bob.get(f"/games/{game}").json()["result"]["text"].startswith("Bob won")
    run("unsuspend", "Mal", "--db", sqlite_db)
    assert mal.post("/games", kind="othello", against="friend").is_success
    site.jump(60)
    assert sorted(statuses(sqlite_db)) == ["finished", "waiting"] and is_sound(sqlite_db)
