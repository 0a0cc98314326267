"""The site's forms in a real browser: pressed twice, reloaded, in a stale tab, and on a phone."""

from playwright.sync_api import expect

from tests.browser.person import Person
from tests.harness.results import add_results
from tests.harness.stored import sql

LONG = "Wolfeschlegelsteinhausenbergerdo"
OVERFLOW = "document.documentElement.scrollWidth - document.documentElement.clientWidth"
PRESSES = """async () => {
  const { once } = await import("/static/presses.js");
  window.counts = { acts: 0, forms: 0 };
  document.querySelector("h1").onclick = once(() => counts.acts++);
  addEventListener("submit", (event) => {
    counts.forms += !event.defaultPrevented;
    event.preventDefault();
  });
}"""


def test_repeated_presses_reloads_and_stale_tabs(site, new_page):
    ada = Person(page := new_page(site), "Ada")
    page.clock.set_fixed_time(1000)
    page.goto("/")
    page.evaluate(PRESSES)
    page.dblclick("h1")
    page.clock.set_fixed_time(1001)
    page.click("h1")
    ada.press("Othello")
    ada.press("Rummy 500")
    assert page.evaluate("counts") == {"acts": 2, "forms": 1}

    page.goto("/play")
    page.fill("input[name=name]", "Ada")
    ada.press("Keep it")
    ada.press("New key")
    key = page.inner_text("#key")
    page.reload()
    page.get_by_role("link", name="Done").click()
    page.go_back()
    expect(page.locator("#key")).to_have_text(key)

    # The second tap of two lands on the next page, where the same button now undoes the first.
    page.goto("/account")
    with page.expect_navigation():
        ada.press("Turn challenges off")
    page.evaluate(PRESSES)
    page.get_by_role("button", name="Turn challenges on").click()
    assert page.evaluate("counts.forms") == 0

    page.goto("/account/delete")
    lobby = page.context.new_page()
    lobby.goto("/play")
    page.context.clear_cookies()
    page.request.post("/play", form={"name": "Bob"}, headers={"origin": site.url})
    ada.press("Delete it for good")
    expect(page.get_by_role("alert")).to_contain_text("Nothing was changed")
    assert sorted(sql(site.db, "SELECT name FROM players")) == [("Ada",), ("Bob",)]
    lobby.evaluate("document.dispatchEvent(new Event('visibilitychange'))")
    expect(lobby.locator("#out-of-date")).to_be_visible()


def test_long_names_and_large_text_fit_a_phone(site, new_page):
    add_results(site.service.context.database, "othello", *[{LONG: 1, "bob": 0}] * 5)
    [(long,), (bob,)] = sql(site.db, "SELECT id FROM players ORDER BY length(name) DESC")
    page = new_page(site, viewport={"width": 360, "height": 640})
    page.goto("/scoreboards/othello")
    assert page.locator(".scrolls").evaluate("each => each.scrollWidth <= each.clientWidth")
    form = {"name": LONG[::-1], "start": "rummy:friend"}
    page.request.post("/play", form=form, headers={"origin": site.url})
    page.request.post("/play/key", form={"page_of": "nobody"}, headers={"origin": site.url})
    paths = ["/", "/play", "/games", "/players", "/scoreboards/othello", "/account", "/account/key"]
    paths += ["/account/sign-out?everywhere=1", f"/players/{long}", f"/players/{long}/versus/{bob}"]
    too_wide = {}
    for path in paths:
        page.goto(path)
        page.evaluate("document.documentElement.style.fontSize = '200%'")
        too_wide[path] = page.evaluate(OVERFLOW)
    assert too_wide == dict.fromkeys(paths, 0)
