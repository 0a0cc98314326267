"""Forms as a browser posts them: from a page that may have gone stale."""

import re
from html import unescape
from pathlib import Path

import adapters
from adapters._registry import GAMES
from adapters.web.pages import _account as account
from adapters.web.pages import _invitations as invitations
from adapters.web.pages import _play as play
from adapters.web.pages import _public as public
from service.players import key_holder
from tests.adapters.web.browser import Browser
from tests.adapters.web.pages.test_accounts import is_signed_in, recovery_code
from tests.harness.stored import sql

ROUTERS = account.router, invitations.router, play.router, public.router
POSTED = [r.path for router in ROUTERS for r in router.routes if "POST" in r.methods]


class Tab:
    def __init__(self, browser, path):
        self.browser, self.page = browser, browser.http.get(path, follow_redirects=True)

    def form_of(self, label):
        """The address and the fields that the button would send, the selects' first choices too."""
        forms = re.findall(r'<form method="post" action="(.*?)"(.*?)</form>', self.page.text, re.S)
        button = rf"<button([^>]*)>(?:<img[^>]*>)?{label}</button>"
        [(action, html)] = [form for form in forms if re.search(button, form[1])]
        named = " ".join([*re.findall(r"<input[^>]*>", html), re.search(button, html)[1]])
        return action, chosen_in(html) | dict(re.findall(r'name="(\w+)" value="(.*?)"', named))

    def press(self, label, **typed):
        action, fields = self.form_of(label)
        self.page = self.browser.http.post(action, data=fields | typed, follow_redirects=True)
        return self

    def __contains__(self, words):
        return words in unescape(self.page.text)


def chosen_in(html):
    chosen = {}
    for name, inner in re.findall(r'<select name="(.*?)">(.*?)</select>', html, re.S):
        options = re.findall(r'<option(?: value="(.*?)")?([^>]*)>([^<]*)', inner)
        value, _, text = next((each for each in options if "selected" in each[1]), options[0])
        chosen[name] = "" if text == "The usual" else value or text
    return chosen


def everything(site):
    tables = "players", "credentials", "preferences", "events"
    return [sql(site.db, f"SELECT * FROM {table}") for table in tables]


def test_no_template_makes_a_posting_form_by_itself():
    templates = Path(adapters.__file__).parent.rglob("*.html")
    assert [each.name for each in templates if 'method="post"' in each.read_text()] == [
        "forms.html"
    ]


def test_every_form_of_a_stale_page_is_refused_and_changes_nothing(site):
    browser, bob = Browser(site, "Ada"), Browser(site, "Bob")
    game = Browser(site, "Cy").start("othello", "friend").game
    deleting = Tab(browser, "/account/delete")
    _, fields = deleting.form_of("Delete it for good")
    fields |= {"name": "Eve", "start": "othello:friend", "sure": "true"}

    def every_answer():
        before = everything(site)
        answers = [browser.post(path.format(kind="othello", id=game), **fields) for path in POSTED]
        assert everything(site) == before and len(answers) > 12
        [(status, text)] = {(each.status_code, each.text) for each in answers}
        return status, text

    browser.post("/play/recover", code=recovery_code(bob))
    status, text = every_answer()
    assert status == 409 and re.search("signed in as .Bob. since .* Nothing was changed", text)
    browser.post("/play/sign-out")
    status, text = every_answer()
    assert status == 403 and "You are signed out; nothing was changed." in text
    assert browser.post("/account/name", name="Eve").status_code == 403


def test_a_stranger_s_page_serves_the_newcomer_and_nobody_else(site):
    browser, code = Browser(site), recovery_code(Browser(site, "Bob"))
    front, again, other, recovering = (Tab(browser, path) for path in ("/", *["/play"] * 3))
    assert "Hello, <bdi>Ada" in Tab(browser, "/play").press("Keep it", name="Ada")
    assert again.press("Keep it", name="Ada").page.status_code == 200
    assert "/play/othello/" in str(front.press("Othello").page.url)
    assert other.press("Keep it", name="Zed").page.status_code == 409
    assert recovering.press("Sign in", code=code).page.status_code == 409
    assert "Hello, <bdi>Ada" in Tab(browser, "/play")


def test_a_replaced_recovery_code_is_said_and_locks_nobody_out(site):
    browser = Browser(site, "Ada")
    old, noting, leaving = recovery_code(browser), Tab(browser, "/play"), Tab(browser, "/play")
    asked = Tab(browser, "/account/sign-out")
    leaving.press("I have it")
    replacing = Tab(browser, "/account").press("New recovery code")
    assert "stops working" in replacing
    assert Browser(site).post("/play/recover", code=old).status_code == 303
    replacing.press("Replace it")
    assert "That code has been replaced" in noting.press("I have it")
    assert "That code has been replaced" in asked.press("Sign out anyway")
    assert recovery_code(browser) in leaving.press("Sign out") and is_signed_in(browser)
    leaving.press("Sign out anyway")
    assert not is_signed_in(browser)


def test_a_key_stands_until_its_player_says_to_replace_it(site):
    browser = Browser(site, "Ada")

    def key_on(tab):
        found = re.search(r'id="key">(\w+)', tab.page.text)
        return found and found[1]

    def works(key):
        return site.service.context.database.read(lambda db: key_holder(db, key)) is not None

    first, stale = Tab(browser, "/play"), Tab(browser, "/play")
    key = key_on(first.press("New key"))
    assert key_on(Tab(browser, first.page.url)) == key
    assert "no-store" in first.page.headers["cache-control"]
    assert "plays on as a stranger" in stale.press("New key") and works(key)
    assert works(key_on(stale.press("Replace it"))) and not works(key)
    browser.post("/play/key")
    assert key_on(Tab(browser, "/account/key")) is None
    stale = Tab(browser, "/account/key/replace").press("Replace it")
    browser.post("/play/recover", code=recovery_code(Browser(site, "Bob")))
    assert key_on(stale) and key_on(Tab(browser, "/account/key")) is None


def test_signing_out_everywhere(site):
    laptop, phone, bob = Browser(site, "Ada"), Browser(site), Browser(site, "Bob")
    code = recovery_code(laptop)
    for label, stays in [("Everywhere but here", True), ("Everywhere, here too", False)]:
        phone.post("/play/recover", code=code)
        Tab(laptop, "/account/sign-out?everywhere=true").press(label)
        assert list(map(is_signed_in, (laptop, phone, bob))) == [stays, False, True]
    assert sql(site.db, "SELECT count(*) FROM credentials WHERE purpose = 'session'") == [(1,)]


def test_a_refused_form_keeps_what_was_typed(site):
    ada = Browser(site, "Ada")
    [(ada_id,)] = sql(site.db, "SELECT id FROM players")
    choices = {"clock": "3d/turn", "rated": "false", "backgammon.cube": "false"}
    choices |= {"rummy.target": "100", "loveletter.rules": "protocol"}
    for path, name in [("/play", "Ada"), (f"/players/{ada_id}/challenge", "x" * 40)]:
        sent = choices | {"backgammon.points": '"><b>', "start": "rummy:friend"}
        page = Browser(site).post(path, name=name, **sent)
        assert page.status_code == 422 and f'value="{name}"' in page.text
        assert chosen_in(page.text).items() >= choices.items() and "<b>" not in page.text
    assert 'value="Bot Ada"' in ada.post("/account/name", name="Bot Ada").text
    assert 'value="ABC-123"' in Browser(site).post("/play/recover", code="ABC-123").text


def test_one_press_starts_each_game_with_the_choices_of_the_lobby(site):
    browser = Browser(site)
    usual = chosen_in(browser.http.get("/play").text)
    assert chosen_in(browser.http.get("/").text).items() <= usual.items()
    game = Tab(browser, "/").press("Love Letter").page.url.path.split("/")[-1]
    assert browser.sit("loveletter", game).frame["state"]["rules"] == "printed"


def test_the_link_of_a_full_table_leads_to_watching(site):
    ann, bob, late = Browser(site, "Ann").start("othello", "friend"), Browser(site), Browser(site)
    link = f"/play/othello/{ann.game}"
    invited = Tab(late, link)
    Tab(bob, link).press("Accept and sit down", name="Bob")
    assert f'href="/games/{ann.game}">Watch' in invited.press("Accept and sit down", name="Late")
    assert not is_signed_in(late)
    for watcher in (late, Browser(site, "Cy")):
        assert watcher.http.get(link).headers["location"] == f"/games/{ann.game}"
    assert bob.http.get(link).status_code == 200
    back = Tab(late, f"/play/recover?next={link}").press("Sign in", code=recovery_code(ann))
    assert back.page.url.path == link


def test_a_private_table_that_is_full_before_its_start_says_so(site):
    link = Browser(site, "Ann").post("/play", start="loveletter:friend").headers["location"]
    for name in ("Bob", "Cy", "Di"):
        Tab(Browser(site), link).press("Accept and sit down", name=name)
    late = Tab(Browser(site), link)
    assert "This table is full" in late and "<form" not in late


def test_no_port_is_offered_while_all_are_off(serve, sqlite_db):
    off = {f"ports.{each.name}": "off" for game in GAMES for each in game.listeners}
    browser = Browser(serve(sqlite_db, off, web=True), "Ada")
    front, key = Tab(browser, "/"), Tab(browser, "/play").press("New key")
    assert "HTTP API" in front and "TCP" not in front and "<table" not in front
    assert "no port open" in key and "<table" not in key


def test_a_bad_address_is_explained_in_plain_words(site):
    for path in ("/games/abc", "/players/1/versus/abc", "/scoreboards/rummy?min_games=abc"):
        assert "This address has “abc” where a whole number belongs." in site.get(path).text
    assert "There is no page at this address." in site.get("/nowhere").text
