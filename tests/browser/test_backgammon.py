"""The cube, resignations, and the ways to move a checker."""

import pytest
from playwright.sync_api import expect

from tests.adapters.web.browser import Browser
from tests.browser.boards import PHONE, is_told, make_pauses_endless, play, tap_at
from tests.browser.person import Person
from tests.harness.chance import Rigged


@pytest.fixture
def site(serve, sqlite_db):
    return serve(sqlite_db, web=True, rng=Rigged(dice=[6, 5, 3, 1, 2, 1]))


@pytest.fixture
def players(site, new_page):
    """White, who opens with 6-5, and black, in a match to 3 with the form's own choice of cube."""
    white = Person(new_page(site), "Ann").start("backgammon", "Invite a friend", points=3)
    return white, Person(new_page(site), "Bob").accept(white.page.input_value("#link"))


def sees(person, label):
    expect(person.page.get_by_role("img", name=label, exact=True)).to_be_attached()


def drag(person, origin, to):
    mouse = person.page.mouse
    person.page.get_by_role("button", name=f"Move from point {origin}").hover()
    mouse.down()
    box = person.page.locator(f'[data-zone="to {to}"]').evaluate("e => e.getBoundingClientRect()")
    mouse.move(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2, steps=3)
    mouse.up()


def by_keys(person, *labels):
    for label in labels:
        person.think()
        person.page.get_by_role("button", name=label, exact=True).press("Enter")


def test_a_match_with_the_cube_by_mouse_and_by_keys(site, new_page, players):
    white, black = players
    sees(white, "Cube at 1, in the middle")
    white.press("Throw the dice")
    drag(white, 24, 19)
    sees(white, "2 white on point 24")
    drag(white, 24, 13)
    white.press("Confirm")
    sees(black, "6 white on point 12")

    by_keys(black, "Double")
    black.page.get_by_role("dialog").get_by_role("button", name="Double").press("Enter")
    expect(white.prompt).to_have_text("Bob doubles. Play on for 2, or lose 1 point now?")
    white.press("Take")
    sees(black, "Cube at 2, owned by white")
    is_told(black, "Ann takes. The cube is at 2.")
    by_keys(black, "Throw the dice", "Offer to resign", "A single: lose 2 points")
    white.press("Decline")
    is_told(black, "Ann declines.")
    by_keys(black, "Move from point 8", "Move to point 5", "Move from point 6", "Move to point 5")
    by_keys(black, "Confirm")
    white.press("Offer to resign")
    white.press("A single: lose 2 points")
    expect(black.prompt).to_have_text("Ann offers to resign a single, for 2 points.")
    watcher = Person(new_page(site), "Cy")
    watcher.page.goto(f"games/{white.game}")
    sees(watcher, "Cube at 2, owned by white")
    by_keys(black, "Accept", "Go on")
    sees(black, "Crawford game: no doubling")
    black.page.reload()
    for each in (watcher, black):
        is_told(each, "Ann resigned the game, and Bob won 2 points.")

    white.press("Offer to resign")
    white.press("A gammon: lose the match")
    black.press("Accept")
    expect(black.page.locator("#reason")).to_have_text(
        "Ann resigned the game, and Bob won a gammon, 2 points."
    )
    expect(black.page.locator("#seats .score")).to_have_text(["0 of 3", "4"])


def test_stray_taps_give_nothing_away_and_undo_counts_each(site, new_page):
    page = new_page(site, viewport=PHONE, has_touch=True, reduced_motion="reduce")
    ann = Person(page, "Ann").start("backgammon", "Invite a friend", points=3)
    bob = Browser(site, "Bob").sit("backgammon", ann.game)
    # The table is drawn again in the middle of this press.
    page.get_by_role("button", name="Throw the dice").hover()
    page.mouse.down()
    bob.close()
    expect(page.locator("#seats")).to_contain_text("away")
    page.mouse.up()
    expect(ann.prompt).to_contain_text("To play 6-5")
    tap_at(page, page.get_by_role("button", name="Offer to resign"), times=2)
    ann.press("Play on")
    ann.press("Resign")
    expect(page.get_by_role("dialog")).to_contain_text("Resign the whole match to 3?")
    ann.press("Play on")
    assert "resign" not in page.inner_text("#story")

    undo = page.get_by_role("button", name="Undo")
    place = undo.bounding_box()
    by_keys(ann, "Move from point 24", "Move to point 18", "Move from point 13", "Move to point 8")
    expect(ann.prompt).to_have_text("Is that your move?")
    assert undo.bounding_box() == place
    tap_at(page, undo, times=3)
    expect(ann.prompt).to_contain_text("To play 6-5")
    sees(ann, "2 white on point 24")
    assert undo.bounding_box() == place


def test_a_long_name_has_room_and_a_resignation_waits_for_no_pause(site, new_page):
    page = new_page(site, viewport=PHONE, reduced_motion="reduce")
    ann = Person(page, "Ann").start("backgammon", "Invite a friend", points=3)
    other = Browser(site, "Wolfeschlegelsteinhause").sit("backgammon", ann.game)
    make_pauses_endless(page)
    ann.press("Offer to resign")
    assert page.locator("#seats bdi").last.evaluate("name => name.getClientRects().length") == 1
    ann.press("A single: lose 1 point")
    play(other, "accept_resignation")
    expect(page.get_by_role("button", name="Go on")).to_be_visible()
    ann.press("Resign")
    ann.press("Yes, resign")
    expect(page.locator("#reason")).to_have_text("You resigned.")

    page.goto(f"games/{other.game}")
    page.evaluate("document.documentElement.style.fontSize = '200%'")
    expect(page.locator("#counter")).to_be_in_viewport(ratio=1)
    assert page.locator("#slider").bounding_box()["width"] > 80


def test_the_checker_that_moved_slides_and_no_other(players):
    white, black = players
    white.press("Throw the dice")
    sees(black, "Dice of white: 6 and 5")
    black.page.evaluate("""() => {
        const animate = Element.prototype.animate;
        window.moved = [];
        Element.prototype.animate = function (...how) {
            if (this.dataset.piece) moved.push(this.dataset.piece);
            return animate.apply(this, how);
        };
    }""")
    drag(white, 24, 13)
    white.press("Confirm")
    sees(black, "6 white on point 12")
    assert [name.split()[0] for name in black.page.evaluate("moved")] == ["white"]
