"""Each board, on a phone, says what happened and offers only what can be done."""

import re

import pytest
from playwright.sync_api import expect

from tests.adapters.web.browser import Browser
from tests.browser.boards import PHONE, SIDEWAYS, is_told, make_pauses_endless, play, tap_at
from tests.browser.person import Person
from tests.engines.rummy.games import STACKED
from tests.harness.chance import Rigged


@pytest.fixture
def ann_and_bob(serve, sqlite_db, new_page):
    """Ann has the first seat and a phone, and Bob needs no browser."""

    def sit_down(kind, *decks, clock="", **options):
        site = serve(sqlite_db, web=True, rng=Rigged(decks=decks))
        page = new_page(site, viewport=PHONE, has_touch=True, reduced_motion="reduce")
        form = {f"{kind}.{option}": value for option, value in options.items()}
        ann = Browser(site, "Ann")
        opened = ann.post("/play", start=f"{kind}:friend", clock=clock, **form)
        cookies = ann.http.cookies.items()
        page.context.add_cookies([{"name": n, "value": v, "url": site.url} for n, v in cookies])
        page.goto(opened.headers["location"])
        expect(page.locator("#board svg")).to_be_visible()
        ann = Person(page, "Ann")
        return ann, Browser(site, "Bob").sit(kind, ann.game)

    return sit_down


def pick(person, *keys):
    for key in keys:
        person.page.locator(f'#board [data-key="{key}"]').dispatch_event("click")


def test_love_letter_keeps_its_rules_a_priests_sight_and_a_warning_before_the_player(ann_and_bob):
    deck = [10, 11, 12, 13, 20, 40, 80, 14, 30]
    ann, bob = ann_and_bob("loveletter", deck, clock="5m+3s", rules="printed")
    page, board = ann.page, ann.page.locator("#board")
    # A move that is offered has therefore not waited for a pause.
    make_pauses_endless(page)
    page.get_by_text("How to play").click()
    assert "swap cards with another player" in page.inner_text("aside")
    assert "two other players" not in page.inner_text("aside")
    expect(board).to_contain_text("Printed rules")
    play(bob, "set_ready", ready=True)
    ann.press("I am ready")
    pick(ann, "card 20")
    ann.press("Play the Priest on Bob")
    is_told(ann, "Your Priest saw that Bob had the Handmaiden.")
    play(bob, "play_card", card=40)
    expect(ann.prompt).to_contain_text("Your turn")
    page.reload()
    expect(board).to_contain_text("Had Handmaiden")

    pick(ann, "card 80")
    ann.press("Play the Princess")
    expect(page.get_by_role("dialog")).to_contain_text("puts you out of this round")
    ann.press("Yes, discard her")
    is_told(ann, "Bob won round 1, as the last player in.")


def test_love_letter_shows_a_showdown_and_its_tie_break(ann_and_bob):
    deck = [80, 50, 14, 60, 13, 11, 41, 51, 20, 12, 21, 70, 40, 10, 30, 31]
    ann, bob = ann_and_bob("loveletter", deck, clock="5m+3s", rules="printed")
    play(bob, "set_ready", ready=True)
    ann.press("I am ready")
    turns = [
        (13, "2 Priest", {"card": 11, "targets": [0], "guess": 2}),
        (41, "Play the Handmaiden", {"card": 51, "targets": [1]}),
        (20, "Play the Priest on Bob", {"card": 21, "targets": [0]}),
        (70, "Play the Countess", {"card": 40}),
        (10, "Play the Guard", None),
    ]
    for card, label, reply in turns:
        pick(ann, f"card {card}")
        ann.press(label)
        if reply:
            play(bob, "play_card", **reply)
            is_told(ann, "Bob plays the")
    is_told(ann, "Ann won round 1 in a tie of Barons, on discards: 15 to 13.")
    ann.page.reload()
    last_round = ann.page.get_by_role("region", name="Last round")
    expect(last_round).to_contain_text("Bob: Baron (3), with discards of 13")


def test_love_letters_help_is_for_the_tables_own_rules(ann_and_bob):
    ann, _ = ann_and_bob("loveletter", rules="protocol")
    ann.page.get_by_text("How to play").click()
    expect(ann.page.locator("#terms")).to_contain_text("Protocol rules")
    assert "two other players swap cards" in ann.page.inner_text("aside")
    assert "you included" not in ann.page.inner_text("aside")


def test_rummy_tells_what_a_take_brings_and_how_a_round_was_scored(ann_and_bob):
    ann, bob = ann_and_bob("rummy", STACKED)
    page, actions = ann.page, ann.page.locator("#actions button")
    make_pauses_endless(page)
    ann.press("Deal the cards")
    ann.press("Draw")
    pick(ann, "2S", "5H", "KD")
    expect(ann.prompt).to_contain_text("Those make no meld")
    ann.press("Put them back")
    star, face = (
        page.locator(f'[data-key="9C"] .{part}').bounding_box() for part in ("star", "face")
    )
    assert face["y"] < star["y"] < face["y"] + face["height"] - star["height"]
    pick(ann, "2S")
    actions.first.dispatch_event("click")
    play(bob, "draw")
    play(bob, "discard", card="9H")

    pick(ann, "7H")
    expect(ann.prompt).to_contain_text("and the 2 cards on it")
    expect(actions).to_have_text([re.compile("Meld 5.9♥"), re.compile("Meld 5.8♥"), "Other ways"])
    actions.first.dispatch_event("click")
    for card in ("KD", "9C", "2C"):
        pick(ann, card)
        page.get_by_role("button", name="Meld").first.dispatch_event("click")
    pick(ann, "2S")
    page.get_by_role("button", name="Discard").dispatch_event("click")
    expect(ann.prompt).to_contain_text("Round 1 ends, as Ann has no cards left")
    expect(page.get_by_role("img", name="Bob's hand: 7 of clubs")).to_be_visible()
    page.get_by_text("The cards of round 1").tap()
    ann.press("Go on")
    expect(page.locator("#sheet dd").last).to_be_visible()
    expect(page.locator("#sheet dd").last).to_have_text(re.compile("^Left with A♣.*: -106$"))
    page.reload()
    is_told(ann, "Round 1 ended as Ann had no cards left.")


def test_mastermind_by_touch_and_by_keys(serve, sqlite_db, new_page):
    site = serve(sqlite_db, web=True, rng=Rigged(numbers=[0] * 6))
    page = new_page(site, viewport=SIDEWAYS, has_touch=True, reduced_motion="reduce")
    ann = Person(page, "Ann").start("mastermind", length=6, colours=8).start("mastermind")
    expect(page.get_by_text("This game was unfinished")).to_be_visible()
    assert page.get_by_role("button", name="Add peg 8").bounding_box()["width"] >= 44
    page.get_by_text("How to play").click()
    page.keyboard.type("111234")
    undo = page.get_by_role("button", name="Undo")
    undo.scroll_into_view_if_needed()
    place = undo.bounding_box()
    tap_at(page, undo, times=3)
    expect(page.get_by_label("Your guess: 1 1 1", exact=True)).to_be_visible()
    assert undo.bounding_box() == place
    page.keyboard.type("112")
    page.keyboard.press("Enter")
    expect(ann.prompt).to_contain_text("Pick 6 pegs")
    page.keyboard.type("111111")
    ann.press("Guess")
    expect(page.locator("#reason")).to_contain_text("for 11 points: 12 guesses allowed, less 1")
    expect(page.get_by_text("This game was unfinished")).to_be_hidden()


def test_othellos_arrows_walk_the_board_and_a_pass_is_told(ann_and_bob):
    ann, bob = ann_and_bob("othello")
    page, names = ann.page, ["d3", "c3", "b3", "b2", "f5", "a3", "a1", "c1"]
    play(bob, "place_disc", square=19)
    page.get_by_role("button", name="Play c3").focus()
    for key, label in [("Right", "d3 black, last move"), ("Up", "d2 empty"), ("Up", "d1 empty")]:
        page.keyboard.press(f"Arrow{key}")
        expect(page.get_by_label(label)).to_be_focused()
    for key in ("ArrowUp", "ArrowDown", "ArrowDown", "ArrowLeft", "Enter"):
        page.keyboard.press(key)
    for theirs, own in zip(names[2::2], names[3::2], strict=True):
        play(bob, "place_disc", square="abcdefgh".index(theirs[0]) + 8 * (int(theirs[1]) - 1))
        if own == "b2":
            expect(ann.prompt).to_contain_text("Your move")
            expect(page.get_by_label("c3 black")).to_be_focused()
        ann.press(f"Play {own}")
    is_told(ann, "Bob has no move, and passes.")
