import re

import pytest
from playwright.sync_api import expect

from engines.othello.model import DiscPlaced
from tests.browser.person import Person
from tests.clients.othello import GAMESTATE, LOSE, OK, WIPE_OUT, Othello, move
from tests.harness.example_game import games_with_the_example
from tests.harness.stored import events_of, sql

SQUARES = [f"Play {'abcdefgh'[square % 8]}{square // 8 + 1}" for square in WIPE_OUT]


@pytest.fixture
def person(new_page):
    return lambda server, name="Grace": Person(
        new_page(server, viewport={"width": 900, "height": 1100}), name
    )


def friends(person, server, kind="othello"):
    host = person(server, "Grace").start(kind, "Invite a friend")
    return host, person(server, "Alan").accept(host.page.input_value("#link"))


@pytest.mark.parametrize(
    ("kind", "choices", "last"),
    [
        ("othello", {}, "finished"),
        ("mastermind", {}, "finished"),
        ("rummy", {"bots": 2}, "round_scored"),
        ("loveletter", {"bots": 2}, "round_won"),
        ("backgammon", {"points": 1}, "finished"),
    ],
)
def test_each_game_is_played_by_clicking(site, person, kind, choices, last, long):
    grace = person(site).start(kind, **choices)
    goal = "SELECT 1 FROM events WHERE type = :last" + ("" if long else " OR version = 25")
    if long and last == "finished":
        grace.play_until()
        expect(grace.prompt).to_have_text(re.compile("wins|loses|drawn"))
    else:
        grace.play_until(lambda: sql(site.db, goal, last=last))
    assert sql(site.db, goal, last=last)
    assert not sql(site.db, "SELECT 1 FROM seats WHERE exit IS NOT NULL")


def test_a_browser_plays_a_tcp_client(site, person):
    white = Othello(site, 7)
    white.join(0)
    grace = person(site).start("othello", "Find an opponent")
    for number, square in enumerate(WIPE_OUT):
        if number % 2:
            assert white.ask(move(square))[0] == OK
        else:
            grace.press(SQUARES[number])
            white.until(lambda message: message[:2] == GAMESTATE)
    assert white.next() == LOSE
    expect(grace.prompt).to_have_text("Grace wins, 13 to 0.")
    assert site.api("scoreboards/othello")["entries"][0]["player"] == "Grace"


def test_a_game_goes_on_through_a_kill_without_a_reload(spawn, sqlite_db, person):
    server = spawn(sqlite_db, web=True, same_ports=True)
    white, black = friends(person, server)
    black.page.evaluate("window.neverReloaded = true")
    black.press(SQUARES[0])
    white.press(SQUARES[1])
    expect(black.prompt).to_contain_text("Your move")
    server.kill()
    expect(black.page.locator("#connection")).to_contain_text("connection is lost")
    black.press(SQUARES[2])
    server.start()
    for number in range(3, len(SQUARES)):
        (white if number % 2 else black).press(SQUARES[number])
    expect(white.prompt).to_have_text("Alan wins, 13 to 0.")
    expect(black.page.locator("#connection")).to_be_hidden()
    assert black.page.evaluate("window.neverReloaded")
    placed = [e.square for e in events_of(sqlite_db, black.game) if isinstance(e, DiscPlaced)]
    assert placed == WIPE_OUT


def test_a_refusal_gives_its_reason(site, person):
    _, black = friends(person, site)
    expect(black.prompt).to_contain_text("Your move")
    black.page.locator("#board .square").first.click()
    expect(black.page.locator("#refusal")).to_have_text("A disc there would flip nothing.")


def test_resigning_and_a_rematch(site, person):
    grace, alan = friends(person, site)
    first = grace.game
    grace.press("Resign")
    grace.press("Yes, resign")
    expect(alan.prompt).to_contain_text("Alan wins")
    alan.press("Rematch")
    expect(alan.prompt).to_have_text("Waiting for Grace to accept…")
    grace.press("Join the rematch")
    expect(grace.prompt).to_contain_text("Your move as black")
    assert grace.game == alan.game != first


def test_the_keyboard_is_enough(site, person):
    grace = person(site).start("othello")
    expect(grace.stage).to_have_attribute("data-version", "5")
    grace.page.keyboard.press("ArrowRight")
    grace.page.keyboard.press("Enter")
    expect(grace.stage).to_have_attribute("data-version", "7")
    grace.start("mastermind")
    grace.page.keyboard.type("1235")
    for key in ("Backspace", "4", "Enter"):
        grace.page.keyboard.press(key)
    expect(grace.page.locator("#story")).to_contain_text("Grace tries 1 2 3 4")


def test_enter_on_undo_spends_no_guess(site, person):
    grace = person(site).start("mastermind")
    grace.page.keyboard.type("1234")
    grace.page.get_by_role("button", name="Undo").press("Enter")
    expect(grace.page.get_by_label("Your guess: 1 2 3", exact=True)).to_be_visible()


def test_hints_solve_a_practice_game(site, person):
    grace = person(site).start("mastermind", ranked="false")
    while not grace.is_over():
        grace.press("Hint")
        grace.press("Guess")
        expect(grace.page.get_by_role("button", name=re.compile("Hint|Play again"))).to_be_visible()
    expect(grace.prompt).to_contain_text("Grace wins")


def test_a_recovery_code_brings_a_game_to_another_device(site, person):
    laptop, phone = person(site).start("othello"), person(site)
    lobby = laptop.page.context.new_page()
    lobby.goto("/play")
    code = lobby.inner_text("#recovery code")
    assert laptop.page.evaluate("document.cookie") == ""
    phone.page.goto("/play")
    phone.page.fill("input[name=code]", code.lower())
    phone.press("Sign in")
    phone.page.click("#your-games a")
    expect(phone.prompt).to_contain_text("Your move")
    expect(laptop.prompt).to_have_text("This game is now open in another window.")


def test_the_example_of_the_docs_can_be_played(serve, sqlite_db, person, tmp_path, monkeypatch):
    site = serve(sqlite_db, games=games_with_the_example(tmp_path, monkeypatch), web=True)
    grace = person(site).start("nim")
    grace.play_until()
    expect(grace.prompt).to_contain_text("wins, 1 to 0.")
