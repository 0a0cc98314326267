"""A phone follows a tournament from its entry to its end, and is taken to each table."""

from playwright.sync_api import expect

from tests.browser.test_accessibility import faults_of
from tests.harness.club import Club, ok
from tests.harness.waiting import eventually

PHONE = {"width": 360, "height": 667}


def test_a_player_is_taken_to_each_game_and_sees_the_standings_change(site, new_page):
    club, page, faults = Club(site, 1, games=2), new_page(site, viewport=PHONE), []
    page.clock.install()

    def soon(condition):
        """The page's timers are hurried along until it holds."""
        eventually(lambda: page.clock.fast_forward(3000) or condition())

    page.goto(club.path)
    page.fill("input[name=name]", "Grace")
    page.get_by_role("button", name="Enter").click()
    expect(page.get_by_text("You have entered.")).to_be_visible()
    assert page.locator(".masthead").bounding_box()["height"] < 60
    club.start()
    for _ in range(2):
        (pairing,) = eventually(club.running)
        soon(lambda game=pairing["running"]: page.url.endswith(f"/play/othello/{game}"))
        expect(page.locator("#stage")).to_have_attribute("data-status", "playing")
        club.lose(pairing)
        expect(page.locator("#ending")).to_be_visible()
    page.get_by_role("link", name="Back to the tournament").click()
    expect(page.locator(".champion")).to_have_text("Grace wins.")
    ruling = {"round": 1, "board": 1, "result": "drawn"}
    ok(club.organiser.post(f"{club.path}/results", **ruling))
    soon(lambda: "share first place" in page.inner_text(".champion"))
    faults += faults_of(page)
    for format in ("swiss", "knockout"):
        other = Club(site, 3, format, prefix=format)
        other.start()
        page.goto(other.path)
        faults += faults_of(page)
        assert page.evaluate("document.documentElement.scrollWidth") == PHONE["width"]
    assert not faults
