"""The check of the dice that "Is it fair?" makes in the browser."""

import hashlib
import hmac
import json

from playwright.sync_api import expect

from engines.backgammon import BACKGAMMON
from engines.backgammon import model as backgammon
from engines.loveletter import LOVE_LETTER
from engines.mastermind import MASTERMIND
from engines.rummy import RUMMY
from engines.rummy.model import Discard, Draw
from tests.browser.person import Person
from tests.engines.playing import Match
from tests.harness.chance import Repeatable
from tests.harness.fairness import against_the_computer, as_the_api_answers, play_with_takebacks

COMPARE = """async (text) => {
  const [{ kind, fairness }, events] = JSON.parse(text);
  const { compare } = await import("/static/chance.js");
  const { draws } = await import(`/static/${kind}/draws.js`);
  return compare(draws, fairness.seed, events);
}"""
HASH = """async (lengths) => {
  const { sha256, hmac } = await import("/static/sha256.js");
  const bytes = (length) => Uint8Array.from({ length }, (_, n) => 255 - n);
  return lengths.map((n) => [...sha256(bytes(n)), ...hmac(bytes(n), bytes(n))]);
}"""


def test_a_button_checks_the_game_against_the_commitment_that_was_noted(site, new_page):
    page = new_page(site)
    # As on a page without TLS.
    page.add_init_script("delete Crypto.prototype.subtle")
    ada, panel = Person(page, "Ada").start("mastermind"), page.locator("#fairness")
    panel.locator("summary").click()
    expect(panel).to_contain_text("Secret until the game is over")
    noted = panel.locator("code").inner_text()
    ada.press("Resign")
    ada.press("Yes, resign")
    seed = panel.locator("code").nth(1).inner_text()
    assert hashlib.sha256(bytes.fromhex(seed)).hexdigest() == noted
    ada.press("Check every roll and shuffle")
    expect(panel).to_contain_text("The one draw follows from the seed.")
    expect(panel).to_contain_text("that this browser noted")
    method = site.get(panel.get_by_role("link").get_attribute("href")).text
    assert "HMAC-SHA256" in method and "<code>restock R</code>" in method

    # A server that changed its seed would change the commitment to match.
    other = {"seed": "00" * 32, "commitment": hashlib.sha256(bytes(32)).hexdigest()}
    page.route("**/games/*?version=0", lambda route: route.fulfill(json={"fairness": other}))
    page.goto(f"/games/{ada.game}")
    panel.locator("summary").click()
    ada.press("Check every roll and shuffle")
    expect(panel).to_contain_text("The check has failed. The seed does not match")
    page.evaluate("localStorage.clear()")
    ada.press("Check every roll and shuffle")
    expect(panel).to_contain_text("The check has failed. Event 2 has")


def with_takebacks(rules, rounds, options=None):
    match = against_the_computer(rules, options=options, rng=Repeatable(3))
    while sum(event.tag == rounds for event in match.events) < 2:
        play_with_takebacks(match, 40)
    return match


def with_a_restock():
    match = Match(RUMMY, 3, rng=Repeatable())
    match.step()
    while not (state := match.game.play).restocked:
        match.play(state.to_move, Discard(state.drawn[0]) if state.drawn else Draw())
    return match


def test_the_browser_finds_any_draw_that_was_changed(site, new_page):
    page = new_page(site)
    page.goto("/fairness")
    samples = [bytes(range(255, 255 - length, -1)) for length in range(130)]
    expected = [
        hashlib.sha256(each).digest() + hmac.digest(each, each, "sha256") for each in samples
    ]
    assert list(map(bytes, page.evaluate(HASH, list(range(130))))) == expected

    with_the_cube = backgammon.Options(points=99, cube=True)
    for match, field in [
        (with_takebacks(BACKGAMMON, "set_began", backgammon.Options(points=9)), "dice"),
        (with_takebacks(BACKGAMMON, "set_began", with_the_cube), "dice"),
        (with_takebacks(RUMMY, "dealt"), "stock"),
        (with_a_restock(), "new_stock"),
        (with_takebacks(LOVE_LETTER, "round_began"), "deck"),
        (Match(MASTERMIND, rng=Repeatable()), "code"),
    ]:
        game, events = as_the_api_answers(match)
        drawn = [each for each in events if each["data"].get(field) and each["type"] != "moved"]
        found = page.evaluate(COMPARE, json.dumps([game, events]))
        assert found["wrong"] is None and found["count"] >= len(drawn) > 0
        drawn[-1]["data"][field][0] = 99
        event, _, _ = page.evaluate(COMPARE, json.dumps([game, events]))["wrong"]
        assert event["version"] == drawn[-1]["version"]
