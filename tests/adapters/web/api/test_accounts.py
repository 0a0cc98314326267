import json

import pytest
from websockets.exceptions import ConnectionClosed

from tests.adapters.web.browser import Browser
from tests.adapters.web.program import Program
from tests.harness.commands import is_sound
from tests.harness.snapshots import contents
from tests.harness.stored import sql


def test_a_token_needs_no_origin_and_a_cookie_still_does(site):
    ada, browser = Program(site, "Ada"), Browser(site, "Bob")
    assert ada.get("/me").json() | {"id": 0} == {
        "id": 0,
        "name": "Ada",
        "takes_challenges": True,
        "games": [],
        "challenges": [],
        "bot": False,
        "inbox": {"waiting": [], "happened": [], "more_happened": False, "until": 0},
        "more_games": 0,
    }
    assert Program(site).get("/me").status_code == 401
    assert browser.http.post("/api/v1/me/key").status_code == 200
    browser.http.headers["origin"] = "https://example.org"
    assert browser.http.post("/api/v1/me/key").status_code == 403
    assert browser.http.post("/api/v1/players", json={"name": "Eve"}).status_code == 403
    browser.http.headers["authorization"] = "Bearer wrong"
    assert browser.http.post("/api/v1/me/key").status_code == 401
    del browser.http.headers["authorization"], browser.http.headers["origin"]
    assert browser.http.delete("/api/v1/me").status_code == 403


def test_a_key_is_no_token(site):
    ada = Program(site, "Ada")
    for secret in (*ada.post("/me/key").json().values(), ada.recovery_code):
        assert Program(site).using(secret).get("/me").status_code == 401


@pytest.mark.parametrize(
    ("body", "status", "error"),
    [
        (b'{"name": "Ada"}', 201, None),
        (b"name=Ada", 422, "JSON object"),
        (b"[" * 4000, 422, "JSON object"),
        (b'{"name": "\\ud800"}', 422, "JSON object"),
        (b'{"name": 7}', 422, "name"),
        (b'{"name": "Ada", "nmae": 1}', 422, "nmae"),
        (b'{"name": "a\\u0000"}', 422, "printable"),
        (b" " * 5000, 413, "4096"),
    ],
    ids=range(8),
)
def test_a_body_is_json_whatever_its_type_and_is_checked(site, body, status, error):
    form = {"content-type": "application/x-www-form-urlencoded"}
    response = Program(site).http.post("/players", content=body, headers=form)
    assert response.status_code == status
    assert error is None or error in response.json()["error"]


def test_renaming_keeps_the_player_and_frees_the_old_name(site_on_each):
    ada, _ = Program(site_on_each, "Ada"), Program(site_on_each, "Marta")
    for taken in ("Marta", "MARTA", "Bot Ada", ""):
        assert ada.http.patch("/me", json={"name": taken}).status_code == 422
    for name in ("Ada", "ADA", "Lovelace"):
        assert ada.http.patch("/me", json={"name": name}).json()["name"] == name
    assert ada.get(f"/players/{ada.id}").json()["name"] == "Lovelace"
    assert Program(site_on_each, "Ada").id != ada.id
    assert Program(site_on_each).post("/players", name="lovelace").status_code == 422


def test_a_player_downloads_their_data_and_then_deletes_it(site_on_each):
    browser, bob = Browser(site_on_each, "Rumpelstiltskin"), Program(site_on_each, "Bob")
    key = browser.http.post("/api/v1/me/key").json()["key"]
    browser.start("othello").wait_for_turn()
    data = browser.http.get("/api/v1/me/export").json()
    assert [game["game_id"] for game in data["games"]] == [browser.game]
    assert data["addresses"] == [{"kind": "othello", "address": "127.0.0.1"}]
    assert len(data["credentials"]) == 4
    assert not any(text in json.dumps(data) for text in (key, "digest", "Bob"))

    cookie = browser.http.cookies["adjourn_session"]
    assert browser.http.delete("/api/v1/me").status_code == 204
    assert browser.until("goodbye")["reason"] == "Your player has been erased."
    assert Program(site_on_each).using(cookie).get("/me").status_code == 401
    assert bob.get(f"/games/{browser.game}").json()["status"] == "finished"
    assert "Rumpel" not in str(contents(site_on_each.db))
    for table in ("credentials", "devices", "preferences", "name_forms"):
        assert sql(site_on_each.db, f"SELECT DISTINCT player_id FROM {table}") == [(bob.id,)]
    assert is_sound(site_on_each.db)


def test_ending_a_sign_in_closes_its_socket_on_another_server(serve, postgres_db):
    here, there = serve(postgres_db, web=True), serve(postgres_db, web=True)
    ada, bob, phone = Program(here, "Ada"), Program(here, "Bob"), Browser(there)
    phone.http.headers["user-agent"] = "Mozilla/5.0 (Android 15) Gecko/140.0 Firefox/140.0"
    phone.post("/play/recover", code=ada.recovery_code)
    phone.start("mastermind")
    newest, own = ada.get("/me/sign-ins").json()["sign_ins"]
    assert (newest["device"], own["current"]) == ("Firefox on Android", True)
    assert bob.http.delete(f"/me/sign-ins/{newest['id']}").status_code == 404
    assert ada.http.delete(f"/me/sign-ins/{newest['id']}").status_code == 204
    with pytest.raises(ConnectionClosed):
        phone.until("table")
    assert ada.get("/me/sign-ins").json()["sign_ins"] == [own]


def test_a_recovery_code_gives_a_token_until_it_is_replaced(site):
    ada = Program(site, "Ada")
    code = ada.post("/me/recovery-code").json()["recovery_code"]
    assert Program(site).post("/sign-ins", recovery_code=ada.recovery_code).status_code == 422
    token = Program(site).post("/sign-ins", recovery_code=code).json()["token"]
    assert Program(site).using(token).get("/me").json()["id"] == ada.id
