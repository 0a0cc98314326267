"""A second device signs in by a link."""

import re
from concurrent.futures import ThreadPoolExecutor

from tests.adapters.web.browser import Browser
from tests.adapters.web.pages.test_forms import Tab
from tests.adapters.web.program import Program
from tests.harness.stored import sql


def link_from(browser):
    tab = Tab(browser, "/account").press("Sign in another device")
    return re.search(r'id="sign-in-link">(.*?)<', tab.page.text)[1]


def name_in(browser):
    return browser.http.get("/api/v1/me").json().get("name")


def test_opening_a_link_asks_and_only_the_answer_spends_it(serve, sqlite_db):
    site = serve(sqlite_db, {"private_history": True}, web=True)
    ann = Browser(site)
    ann.post("/join", name="Ann")
    link, phone, late = link_from(ann), Browser(site), Browser(site)
    assert link in Tab(ann, "/account/link") and "signed in already" in Tab(ann, link)
    assert link[-23:].replace("-", "") not in str(sql(site.db, "SELECT * FROM sign_in_links"))
    preview = Browser(site).http.get(link)
    assert "set-cookie" not in preview.headers and "no-store" in preview.headers["cache-control"]
    tab, twin, too_late = Tab(phone, link), Tab(phone, link), Tab(late, link)
    assert "Sign in as <bdi>Ann</bdi>?" in tab and name_in(phone) is None
    assert "Hello" in tab.press("Sign in") and "Hello" in twin.press("Sign in")
    assert (
        name_in(phone) == "Ann"
        and len(phone.http.get("/api/v1/me/sign-ins").json()["sign_ins"]) == 2
    )
    assert "no longer works" in too_late.press("Sign in") and name_in(late) is None
    assert "none that still does" in Tab(ann, "/account/link")


def test_a_link_ends_in_time_when_replaced_or_ended_and_with_its_sign_in(site):
    ann, phone = Browser(site, "Ann"), Browser(site)
    endings = [
        lambda: site.jump(601),
        lambda: link_from(ann),
        lambda: Tab(ann, "/account/link").press("Done: end this link"),
        lambda: ann.post("/play/sign-out"),
    ]
    for end in endings:
        tab = Tab(phone, link_from(ann))
        end()
        assert tab.press("Sign in").page.status_code == 404 and name_in(phone) is None
    assert not sql(site.db, "SELECT 1 FROM sign_in_links")
    for junk in ("", "?link=%00", "?link=%ff", "?link=" + "A" * 3000):
        assert "no longer works" in Tab(phone, f"/sign-in{junk}")


def test_another_players_browser_is_warned_before_it_is_signed_out(site):
    link, browser = link_from(Browser(site, "Ann")), Browser(site)
    opened_as_a_stranger = Tab(browser, link)
    browser.post("/play", name="Bob")
    code, former = map(browser.http.cookies.get, ("adjourn_recovery_code", "adjourn_session"))
    asked = opened_as_a_stranger.press("Sign in")
    assert "This signs <bdi>Bob</bdi> out" in asked and code in asked and name_in(browser) == "Bob"
    assert code not in asked.press("Sign in instead") and name_in(browser) == "Ann"
    assert Program(site).using(former).get("/me").status_code == 401


def test_of_many_who_use_a_code_at_once_on_two_servers_one_gets_in(serve, postgres_db):
    sites = [serve(postgres_db, web=True) for _ in range(2)]
    ann = Program(sites[0], "Ann")
    link = ann.post("/me/sign-in-link").json()
    assert link["url"] == f"{sites[0].url}/sign-in?link={link['code']}"

    def use(site):
        return Program(site).post("/sign-ins", recovery_code=link["code"].lower()).status_code

    with ThreadPoolExecutor(6) as pool:
        assert sorted(pool.map(use, sites * 3)) == [201] + [422] * 5
    assert sql(postgres_db, "SELECT code_noted FROM preferences") == [(False,)]
