"""A server that is closed to outsiders: invitations, keys on the TCP ports, and private history."""

import re

import pytest
from websockets.exceptions import InvalidStatus

from adapters.web._access import OPEN_TO_STRANGERS
from tests.adapters.web.browser import Browser
from tests.adapters.web.pages.test_forms import Tab
from tests.adapters.web.program import Program
from tests.adapters.web.routes import every_route
from tests.harness.chance import Rigged
from tests.harness.commands import answer, error_of, run
from tests.harness.dialects import DIALECTS, SETTINGS, account
from tests.harness.stored import sql

CLOSED = {"sign_up": "invitation"}


def test_an_invitation_is_good_for_its_uses_and_its_time(serve, db):
    site = serve(db, CLOSED, web=True)
    code, brief, withdrawn = (
        answer("invite", *flags, "--db", db)["invitation"]
        for flags in (["--uses", 2], ["--for", "1h"], [])
    )
    run("uninvite", withdrawn, "--db", db)

    def sign_up(name, **more):
        return Program(site).post("/players", name=name, **more).status_code

    assert sign_up("Ann", invitation=f" {code.lower()} ") == 201
    site.jump(3601)
    # A taken name must not tell an outsider that it is taken, nor cost a member a use.
    assert [sign_up("Ann", invitation=bad) for bad in (None, "", "x", brief, withdrawn)] == [
        403
    ] * 5
    assert sign_up("Ann", invitation=code) == 422
    assert [sign_up(name, invitation=code) for name in ("Bob", "Cy")] == [201, 403]
    assert code not in repr(sql(db, "SELECT * FROM sign_up_invitations, audit_log"))
    assert "uses must be" in error_of("invite", "--uses", 0, "--db", db)


def test_a_link_signs_up_and_no_other_form_does(serve, sqlite_db):
    site = serve(sqlite_db, CLOSED, web=True)
    link, browser = answer("invite", "--db", sqlite_db)["link"], Browser(site)
    assert browser.post("/play", name="Eve", start="othello:computer").status_code == 403
    assert "by invitation" in Tab(browser, "/play") and site.get("/games").is_success
    mistyped = Tab(browser, link).press("Join", name="Ann", invitation="ABC")
    assert mistyped.page.status_code == 403 and 'value="Ann"' in mistyped
    assert "Hello, <bdi>Ann" in Tab(browser, link).press("Join", name="Ann")
    assert sql(sqlite_db, "SELECT name FROM players") == [("Ann",)]


def test_only_keys_play_over_tcp(serve, sqlite_db):
    plain = [dialect for dialect in DIALECTS if not dialect.original]
    before = serve(sqlite_db, SETTINGS, rng=Rigged())
    keys = account(before)[1]
    for dialect in plain:
        dialect.enter(before, "old")
    before.stop()
    server, players = serve(sqlite_db, SETTINGS | CLOSED), sql(sqlite_db, "SELECT * FROM players")
    for dialect in plain:
        for name in ("old", "new"):
            client = dialect.knock(server, name)
            if dialect.kind == "othello":
                assert client.rest() == []
            else:
                refusal = dialect.answer(client)
                assert refusal and ("Type your key" in refusal or not dialect.has_names)
        dialect.enter(server, dialect.key_of(keys))
    assert sql(sqlite_db, "SELECT * FROM players") == players


def test_no_route_shows_a_stranger_private_history(serve, sqlite_db):
    site = serve(sqlite_db, {"private_history": True}, web=True)
    member, stranger = Program(site, "Rumpelstiltskin"), Browser(site)
    game = member.post("/games", kind="othello", against="computer").json()["game"]
    routes = every_route(site)
    assert set(routes) > OPEN_TO_STRANGERS and len(routes) > 60
    for route in routes:
        method, path = route.replace("{kind}", "othello").split()
        path = re.sub(r"{[\w:]+}", str(member.id if "players" in path else game), path)
        if path.startswith("/live/"):
            if route not in OPEN_TO_STRANGERS:
                with pytest.raises(InvalidStatus, match="403"):
                    stranger.connect(path)
        elif path != "/openapi.json":
            answered = stranger.http.request(method, path, json={}, headers={"connection": "close"})
            assert "Rumpelstiltskin" not in answered.text, route
            assert route in OPEN_TO_STRANGERS or answered.status_code in (401, 403), route
    assert stranger.sit("othello", game).first["type"] == "goodbye"
    assert member.get(f"/games/{game}").is_success

    joined = Tab(stranger, f"/play/othello/{game}").press("Join", name="Ann")
    assert joined.page.url.path == f"/games/{game}" and "Rumpelstiltskin" in joined
    assert stranger.connect(f"/live/othello/{game}").first["type"] == "table"
