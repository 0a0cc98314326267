import re

from playwright.sync_api import expect

from tests.adapters.web.browser import Browser
from tests.browser.person import Person
from tests.harness.waiting import eventually

MINUTE = 60


def seconds_on(clock):
    minutes, seconds = clock.inner_text().split(":")
    return int(minutes) * MINUTE + int(seconds)


def test_a_clock_counts_down_warns_and_runs_out(serve, sqlite_db, new_page):
    site = serve(sqlite_db, {"othello.clock": "1h/turn"}, web=True)
    Browser(site, "Alan").start("othello", "anyone")
    grace = Person(new_page(site), "Grace").start("othello", "Find an opponent")
    page = grace.page
    seats, spoken = page.locator("#seats li"), page.get_by_role("log")
    own, other = (seats.filter(has_text=name).get_by_role("timer") for name in ("Grace", "Alan"))
    expect(page.locator("#terms")).to_have_text("1 hour a turn · Rated")
    expect(page.locator("#story")).to_contain_text("with a clock of 1 hour a turn.")
    expect(own).to_have_text(re.compile(r"^5\d:\d\d$"))
    # The server's readings are three seconds apart, so only the page can show each one between.
    seen = set()
    eventually(lambda: seen.add(now := seconds_on(own)) or {now + 1, now + 2} <= seen)
    expect(other).to_have_text("1h 00m")
    expect(own).to_have_class("clock running")

    site.jump(50 * MINUTE)
    expect(own).to_have_class("clock running short")
    expect(spoken.get_by_text("Your time is short.")).to_have_count(1)

    site.jump(10 * MINUTE)
    expect(page.get_by_role("region", name="Alan wins")).to_contain_text("You ran out of time.")
    expect(own).to_have_text("0:00.0")
    expect(page.locator("#story li").last).to_have_text("Alan wins.")
    assert site.api(f"games/{grace.game}")["result"]["text"] == "Alan won on time"


def test_no_pause_spends_a_players_time(site, new_page):
    page = new_page(site)
    page.clock.install()
    grace = Person(page, "Grace").start("loveletter", clock="5m+3s", bots=2)
    # A pause would now last for ever.
    page.clock.pause_at(page.evaluate("Date.now() / 1000 + 1"))
    running, story = page.locator("#seats li", has_text="you").locator(".running"), "#story"
    while "Grace plays" not in page.inner_text(story) or not running.count():
        grace.click_something()
    last_play = page.locator("#story li", has_text=" plays ").last.inner_text()
    expect(page.locator("#announcement")).to_contain_text(last_play)
    expect(page.get_by_role("button", name="Go on")).to_have_count(0)
    expect(page.locator("#board [role=button]").first).to_be_visible()
