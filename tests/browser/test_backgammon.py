"""The cube, resignations, and the ways to move a checker."""

import pytest
from playwright.sync_api import expect

from tests.browser.person import Person
from tests.harness.chance import Rigged


@pytest.fixture
def players(serve, sqlite_db, new_page):
    """White, who opens with 6-5, and black, in a match to 3 with the form's own choice of cube."""
    site = serve(sqlite_db, web=True, rng=Rigged(dice=[6, 5, 3, 1, 2, 1]))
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


def test_a_set_with_the_cube_by_mouse_and_by_keys(players):
    white, black = players
    sees(white, "Cube at 1, in the middle")
    white.press("Throw the dice")
    drag(white, 24, 19)
    sees(white, "2 white on point 24")
    drag(white, 24, 13)
    white.press("Confirm")
    sees(black, "6 white on point 12")

    by_keys(black, "Double")
    expect(white.prompt).to_have_text("Bob doubles. Play on for 2, or lose 1 point now?")
    white.press("Take")
    sees(black, "Cube at 2, owned by white")
    by_keys(black, "Throw the dice", "Offer to resign", "A single (2)")
    white.press("Decline")
    by_keys(black, "Move from point 8", "Move to point 5", "Move from point 6", "Move to point 5")
    by_keys(black, "Confirm")
    white.press("Offer to resign")
    white.press("A single (2)")
    expect(black.prompt).to_have_text("Ann offers to resign a single, for 2 points.")
    by_keys(black, "Accept", "Go on")
    sees(black, "Crawford set: no doubling")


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
