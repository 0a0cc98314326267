"""axe-core finds nothing serious on any page that a link leads to, nor at any table."""

from types import SimpleNamespace

from axe_playwright_python.base import AXE_SCRIPT
from playwright.sync_api import expect

from tests.adapters.web.browser import Browser
from tests.adapters.web.program import Program
from tests.browser.person import Person
from tests.clients.robots import SHORT_GAMES
from tests.harness.commands import run
from tests.harness.crawling import crawl, shape
from tests.harness.history import KINDS, play_every_game
from tests.harness.stored import sql

PUBLIC = "http://example.org"
RUN = """async (options) => {
  const minor = ({ impact }) => ["minor", "moderate"].includes(impact);
  const off = axe._audit.rules.filter(minor).map(({ id }) => [id, { enabled: false }]);
  const spare = { rules: Object.fromEntries(off), selectors: false, preload: false };
  const { violations } = await axe.run({ resultTypes: ["violations"], ...spare, ...options });
  return violations
    .filter((each) => !minor(each))
    .map(({ id, nodes }) => `${id}: ${nodes[0].html.slice(0, 200)}`);
}"""
# The dark scheme changes nothing but colours.
SCHEMES = {"light": {}, "dark": {"runOnly": ["color-contrast", "link-in-text-block"]}}


def faults_of(page):
    if not page.evaluate("'axe' in window"):
        page.evaluate(AXE_SCRIPT)
        # Sending it again for every page would cost more than running it.
        page.add_init_script(AXE_SCRIPT)
    page.evaluate("for (const each of document.querySelectorAll('details')) each.open = true")
    found = []
    for scheme, options in SCHEMES.items():
        page.emulate_media(color_scheme=scheme)
        found += [f"{page.url} ({scheme}) {fault}" for fault in page.evaluate(RUN, options)]
    return found


def fill_the_lobby(site):
    """Gives Ann a game, a challenge and a table to sit down at. Returns an invitation."""
    ann, bob = (Browser(site, name, origin=PUBLIC) for name in ("Ann", "Bob"))
    ann.start("mastermind")
    Program(site, "Cy").post("/games", kind="othello", against="anyone", clock="1d/turn")
    [(ann_id,)] = sql(site.db, "SELECT id FROM players WHERE name = 'Ann'")
    assert bob.post(f"/players/{ann_id}/challenge", start="rummy:friend").status_code == 303
    return ann, f"play/othello/{bob.start('othello', 'friend').game}", f"players/{ann_id}/challenge"


def test_every_page(serve, sqlite_db, new_page):
    """Under a prefix, so that a script which asks for anything outside it is caught too."""
    server = serve(sqlite_db, SHORT_GAMES | {"http.public_url": f"{PUBLIC}/a/"}, web=True)
    replays = [f"games/{game['id']}" for game in play_every_game(server).values()]
    site = SimpleNamespace(url=f"{server.url}/a", db=server.db)
    ann, *unlinked = fill_the_lobby(site)
    run("role", "Ann", "moderator", "--db", site.db)
    [(cy_id,)] = sql(site.db, "SELECT id FROM players WHERE name = 'Cy'")
    unlinked += ["join", f"players/{cy_id}/report"]
    page = new_page(SimpleNamespace(url=f"{site.url}/"), viewport={"width": 375, "height": 667})
    faults, seen = [], set()
    page.on("response", lambda answer: answer.status >= 400 and faults.append(answer.url))
    for visitor in (Browser(site), ann):
        cookies = visitor.http.cookies.items()
        page.context.add_cookies(
            [{"name": n, "value": v, "url": f"{site.url}/"} for n, v in cookies]
        )
        for response in crawl(visitor.http, "/a/", "/a/nowhere", *(f"/a/{p}" for p in unlinked)):
            path = shape(str(response.url))[0].removeprefix("/a")
            # Signing in changes these pages, and no others.
            key = (path, visitor is ann and path.startswith(("/play", "/account")))
            if "html" in response.headers.get("content-type", "") and key not in seen:
                seen.add(key)
                page.goto(str(response.url))
                faults += faults_of(page)
    for replay in replays:
        page.goto(replay)
        expect(page.locator("#board svg")).to_be_visible()
        faults += faults_of(page)
    page.goto("play")
    page.get_by_role("button", name="New key").click()
    expect(page.locator("table")).to_be_visible()
    faults += faults_of(page)
    assert {("/account", True), ("/games", False), ("/players/0/challenge", True)} <= seen
    assert ("/admin/players/0", False) in seen
    assert faults == [f"{site.url}/nowhere"], "\n".join(faults)


def test_every_table(site, new_page):
    grace, faults = Person(new_page(site, reduced_motion="reduce"), "Grace"), []
    for kind in KINDS:
        grace.start(kind).play_until(lambda: grace.page.locator("#board [role=button]").count())
        faults += faults_of(grace.page)
    grace.press("Resign")
    faults += faults_of(grace.page)
    grace.press("Yes, resign")
    expect(grace.page.locator("#ending")).to_be_visible()
    faults += faults_of(grace.page)
    faults += faults_of(grace.start("othello", "Invite a friend").page)
    assert not faults, "\n".join(faults)
