"""What the tests of the games' own boards share."""

from playwright.sync_api import expect

PHONE, SIDEWAYS = {"width": 375, "height": 667}, {"width": 667, "height": 375}


def is_told(person, words):
    expect(person.page.locator("#announcement")).to_contain_text(words)


def tap_at(page, part, times):
    """Taps where the part is now, whatever is under the finger by the next tap."""
    part.scroll_into_view_if_needed()
    box = part.bounding_box()
    for _ in range(times):
        page.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)


def play(player, type, **fields):
    while not any(move["type"] == type for move in player.frame["legal"]):
        player.until("table")
    assert player.play({"type": type, **fields})["type"] == "done"


def make_pauses_endless(page):
    page.evaluate("() => { const real = setTimeout; setTimeout = (run) => real(run, 1e9); }")
