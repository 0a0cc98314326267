import re

import pytest
from websockets.exceptions import ConnectionClosed, InvalidStatus

from service.games._subscription import Bystander
from service.players import NAME_TAKEN
from service.players._accounts import MOST_SESSIONS
from tests.adapters.web.browser import Browser
from tests.clients.backgammon import Backgammon
from tests.harness.stored import sql


def recovery_code(browser):
    found = re.search(r"<code>(.*)</code>", browser.http.get("/play").text)
    return found and found[1]


def is_signed_in(browser):
    return "Hello" in browser.http.get("/play").text


def sign_in_over_tcp(site, kind, name):
    async def sign_in():
        player_session = site.service.admit(
            kind, site.service.settings.limits.trusted[0][1], Bystander()
        )
        try:
            return await player_session.identity.sign_in_by_name(name)
        finally:
            player_session.close()

    return site.run(sign_in)


def test_the_secret_is_in_a_guarded_cookie_and_stored_only_as_a_hash(site_on_each):
    browser = Browser(site_on_each)
    cookies = browser.post("/play", name=" Ada ").headers.get_list("set-cookie")
    assert all("HttpOnly" in each and "SameSite=lax" in each for each in cookies)
    code = recovery_code(browser)
    browser.post("/play/code-noted")
    assert recovery_code(browser) is None
    stored = str(sql(site_on_each.db, "SELECT * FROM credentials"))
    assert browser.http.cookies["adjourn_session"] not in stored
    assert code.replace("-", "") not in stored
    site_on_each.restart()
    browser.http.base_url = site_on_each.url
    assert "Hello, <bdi>Ada</bdi>" in browser.http.get("/play").text


def test_a_name_belongs_to_whoever_had_it_first(site):
    Browser(site, "Zoë")
    Backgammon(site, "Alan")
    for name in ("Zoe\u0308", "Alan", "Bot Ada"):
        assert "That name is taken." in Browser(site).post("/play", name=name).text
    for kind in ("rummy", "loveletter", "backgammon"):
        assert sign_in_over_tcp(site, kind, "Zoë") == NAME_TAKEN
        assert sign_in_over_tcp(site, kind, "Bot Ada") == NAME_TAKEN


def test_a_bad_name_is_refused_and_creates_nobody(site):
    browser = Browser(site)
    for name in ("", " ", "x" * 33, "a\x1b[2J", "a\nb", "\u202eabc"):
        assert browser.post("/play", name=name).status_code == 422
    assert browser.http.post("/play", content=b"name=%ff\xff").status_code == 422
    assert browser.post("/play", name="x" * 5000).status_code == 413
    assert sql(site.db, "SELECT * FROM players") == []


def test_a_new_recovery_code_replaces_the_old(site_on_each):
    laptop, phone = Browser(site_on_each, "Ada"), Browser(site_on_each)
    old = recovery_code(laptop)
    laptop.post("/play/recovery-code")
    new = recovery_code(laptop)
    for wrong in (old, "", laptop.http.cookies["adjourn_session"]):
        assert phone.post("/play/recover", code=wrong).status_code == 422
    phone.post("/play/recover", code=new.lower().replace("-", " ").replace("0", "o"))
    assert is_signed_in(phone) and is_signed_in(laptop)


def test_signing_out_ends_that_session_and_old_ones_make_room(site):
    first, other = Browser(site, "Ada"), Browser(site)
    code = recovery_code(first)
    other.post("/play/recover", code=code)
    stolen = other.http.cookies["adjourn_session"]
    other.post("/play/sign-out")
    other.http.cookies.set("adjourn_session", stolen)
    assert is_signed_in(first) and not is_signed_in(other)
    other.http.cookies.clear()
    for _ in range(MOST_SESSIONS):
        other.post("/play/recover", code=code)
    assert is_signed_in(other) and not is_signed_in(first)


def test_signing_in_leads_only_to_our_own_tables(site):
    for number, (asked, reached) in enumerate(
        [("/play/rummy/12", "/play/rummy/12"), ("//example.org", "/play"), ("/play/\r\nx", "/play")]
    ):
        response = Browser(site).post("/play", name=f"Ada {number}", next=asked)
        assert response.headers["location"] == reached


@pytest.mark.parametrize("origin", ["https://example.org", "null", "http://127.0.0.1:1", ""])
def test_another_site_cannot_act_for_a_player(site, origin):
    browser = Browser(site, "Ada")
    browser.http.headers["origin"] = origin
    for path in ("/play", "/play/recover", "/play/recovery-code", "/play/sign-out"):
        assert browser.post(path, start="othello:computer").status_code == 403
    with pytest.raises(InvalidStatus, match="403"):
        browser.connect("/live/othello?find=true")
    assert sql(site.db, "SELECT * FROM games") == []


def test_further_origins_can_be_allowed(serve, sqlite_db):
    site = serve(sqlite_db, {"http.origins": "https://games.example"}, web=True)
    response = Browser(site, origin="https://games.example").post("/play", name="Ada")
    assert "Secure" in response.headers["set-cookie"]


def test_a_socket_cannot_move_once_its_sign_in_has_ended(site_on_each):
    laptop, phone = Browser(site_on_each, "Ada"), Browser(site_on_each)
    phone.post("/play/recover", code=recovery_code(laptop))
    laptop.start("mastermind", "friend")
    phone.start("othello").wait_for_turn()
    events = sql(site_on_each.db, "SELECT * FROM events")
    phone.post("/play/sign-out")
    with pytest.raises(ConnectionClosed):
        assert phone.play(phone.frame["legal"][0])["reason"] == "You are not signed in."
        phone.until("table")
    assert sql(site_on_each.db, "SELECT * FROM events") == events
    assert laptop.ask("resign")["type"] == "done"


def test_two_servers_on_one_host_keep_their_players_signed_in(site, serve, tmp_path):
    demo, browser = serve(str(tmp_path / "demo.db"), web=True), Browser(site, "Ada")

    def presence(server):
        browser.http.base_url = browser.http.headers["origin"] = server.url
        return browser

    code = recovery_code(browser)
    presence(demo).post("/play", name="Bob")
    assert (
        recovery_code(presence(demo)) not in (None, code) and recovery_code(presence(site)) == code
    )
    assert "Bob" in presence(demo).http.get("/play").text
    for _ in range(2):
        presence(demo).post("/play/sign-out")
    assert not is_signed_in(presence(demo)) and "Ada" in presence(site).http.get("/play").text


def test_signing_out_asks_first_until_the_recovery_code_is_noted(site):
    browser = Browser(site, "Ada")

    def asks():
        pages = [browser.http.get(path).text for path in ("/play", "/account")]
        return ['action="/play/sign-out"' not in page for page in pages]

    assert asks() == [True, True]
    assert recovery_code(browser) in browser.http.get("/account/sign-out").text
    assert recovery_code(browser) not in browser.http.get("/play/othello").text
    browser.post("/play/code-noted")
    assert asks() == [False, False]
    browser.post("/play/recovery-code")
    assert asks() == [True, True]


def test_the_account_page_renames_issues_a_key_and_deletes(site):
    browser = Browser(site, "Ada")
    assert "That name is taken." in browser.post("/account/name", name="Bot Ada").text
    browser.post("/account/name", name="<b>Grace")
    assert "&lt;b&gt;Grace" in browser.http.get("/account").text
    shown = browser.post("/play/key")
    assert "adjkey" in shown.text and "no-store" in shown.headers["cache-control"]
    browser.post("/account/delete")
    assert browser.http.get("/account").headers["location"] == "/play"
    assert sql(site.db, "SELECT realm FROM players") == [("erased",)]
