"""What makes a table more than a diagram: motion, dragging, sound, attention and the ending."""

import re

import pytest
from playwright.sync_api import expect

from tests.adapters.web.browser import Browser
from tests.browser.person import Person
from tests.clients.othello import WIPE_OUT
from tests.harness.history import KINDS

UPRIGHT, SIDEWAYS = {"width": 375, "height": 667}, {"width": 740, "height": 360}
SPY = """
window.seen = { animations: 0, sounds: 0, notifications: [] };
const count = (prototype, method, what) => {
  const real = prototype[method];
  prototype[method] = function (...given) { seen[what]++; return real.apply(this, given); };
};
count(Element.prototype, "animate", "animations");
count(OscillatorNode.prototype, "start", "sounds");
window.Notification = class {
  static permission = "default";
  static async requestPermission() { Notification.permission = "granted"; }
  constructor(title, { body }) { seen.notifications.push(`${title}: ${body}`); }
  close() {}
};
"""


def against_a_friend(site, new_page, **how):
    """Grace is white in the browser, and Alan, who moves first, needs no browser."""
    page = new_page(site, **how)
    page.add_init_script(SPY)
    grace = Person(page, "Grace").start("othello", "Invite a friend")
    return grace, Browser(site, "Alan").sit("othello", grace.game)


def place(player, number):
    square = WIPE_OUT[number]
    if isinstance(player, Person):
        player.press(f"Play {'abcdefgh'[square % 8]}{square // 8 + 1}")
    else:
        player.play_until(lambda frame: frame["legal"])
        assert player.play({"type": "place_disc", "square": square})["type"] == "done"


def test_a_move_is_seen_and_heard_unless_that_is_unwanted(site, new_page):
    grace, alan = against_a_friend(site, new_page)
    page = grace.page
    grace.prompt.click()
    place(alan, 0)
    expect(page.get_by_role("log")).to_contain_text("Alan plays e6 and flips 1 disc.")
    before = page.evaluate("seen")
    assert before["animations"] and before["sounds"]
    grace.press("Mute")
    page.emulate_media(reduced_motion="reduce")
    place(grace, 1)
    place(alan, 2)
    expect(page.get_by_role("log")).to_contain_text("Alan plays e3")
    assert page.evaluate("seen") == before
    page.reload()
    expect(page.get_by_role("button", name="Mute")).to_have_attribute("aria-pressed", "true")


def test_a_turn_calls_to_a_player_who_looks_elsewhere(site, new_page):
    grace, alan = against_a_friend(site, new_page)
    page, icon = grace.page, grace.page.locator("link[rel=icon]")
    grace.press("Notify me of my turn")
    page.evaluate("document.hasFocus = () => false")
    place(alan, 0)
    expect(page).to_have_title(re.compile("^Your move · "))
    expect(icon).to_have_attribute("href", re.compile("icon-turn.svg$"))
    (notification,) = page.evaluate("seen.notifications")
    assert re.fullmatch(r"Your move · .*: Alan plays e6 and flips 1 disc\.", notification)
    place(grace, 1)
    expect(page).not_to_have_title(re.compile("Your move"))
    expect(icon).to_have_attribute("href", re.compile("icon.svg$"))
    grace.press("Notify me of my turn")
    place(alan, 2)
    expect(page).to_have_title(re.compile("^Your move · "))
    assert len(page.evaluate("seen.notifications")) == 1


def test_the_ending_says_who_won_why_and_what_it_cost(site, new_page):
    grace, alan = against_a_friend(site, new_page)
    for number, player in enumerate([alan, grace]):
        place(player, number)
    expect(grace.prompt).to_contain_text("Waiting for Alan")
    alan.ask("resign")
    ending = grace.page.get_by_role("region", name="You win")
    expect(ending).to_contain_text("Alan resigned.")
    rating = site.api(f"games/{grace.game}")["rating_changes"]["0"]
    expect(ending).to_contain_text(f"Your rating: {rating['display']}? +{rating['change']}")
    expect(ending.locator("#actions button")).to_have_text(["Rematch", "Replay", "New game"])
    grace.press("See the board")
    expect(ending).to_be_hidden()
    expect(grace.page.get_by_role("button", name="Rematch")).to_be_visible()


def drag(page, part, zone=".zone.open"):
    """By a finger."""

    def touch(kind, *points):
        points = [{"x": x, "y": y} for x, y in points]
        fingers.send("Input.dispatchTouchEvent", {"type": f"touch{kind}", "touchPoints": points})

    fingers, box = page.context.new_cdp_session(page), page.locator(part).last.bounding_box()
    x, y = box["x"] + box["width"] / 2, box["y"] + box["height"] / 2
    touch("Start", (x, y))
    touch("Move", (x - 5, y - 30))
    box = page.locator(zone).last.bounding_box()
    touch("Move", (box["x"] + box["width"] / 2, box["y"] + box["height"] / 2))
    expect(page.locator(".zone.over")).to_have_count(1)
    touch("End")
    assert page.evaluate("scrollY") == 0


def test_pieces_and_cards_can_be_dragged(site, new_page):
    page = new_page(site, viewport=UPRIGHT, has_touch=True, reduced_motion="reduce")
    grace, story, movable = Person(page, "Grace"), page.locator("#story"), "[data-drag]"
    grace.start("othello")
    drag(page, movable)
    expect(story).to_contain_text("Grace plays")
    grace.start("mastermind")
    drag(page, "[data-drag='peg 1']", "[data-zone='hole 2']")
    grace.press("Add peg 4")
    expect(page.get_by_label("Your guess: 4 blank 2")).to_be_visible()
    grace.start("rummy").press("Deal the cards")
    drag(page, "[data-drag=stock]")
    expect(story).to_contain_text("Grace draws")
    drag(page, movable, "[data-zone=pile]")
    expect(story).to_contain_text("Grace discards")
    grace.start("loveletter").play_until(lambda: page.locator(movable).count())
    drag(page, movable)
    expect(
        page.locator(".play, #story").get_by_text(re.compile("Grace plays|Which card")).first
    ).to_be_visible()


@pytest.mark.parametrize("kind", KINDS)
def test_the_board_and_its_buttons_fit_a_phone_both_ways_up(site, new_page, kind):
    page = new_page(site, viewport=UPRIGHT, reduced_motion="reduce")
    crowd = {"rummy": {"bots": 4}, "loveletter": {"bots": 3}}.get(kind, {})
    grace = Person(page, "Grace Brewster Hopper").start(kind, **crowd)
    grace.play_until(lambda: page.locator("#board [role=button]").count())
    for screen in (UPRIGHT, SIDEWAYS):
        page.set_viewport_size(screen)
        page.evaluate("scrollTo(0, 0)")
        for part in page.locator("#board > svg, #actions button, #seats li").all():
            expect(part).to_be_in_viewport(ratio=0.99)
        assert page.locator("#board > svg").bounding_box()["height"] > 230
        assert page.evaluate("document.documentElement.scrollWidth") == screen["width"]
        cut_off = "names => names.filter((name) => name.scrollWidth > name.clientWidth).length"
        assert not page.locator("#seats bdi").evaluate_all(cut_off)
