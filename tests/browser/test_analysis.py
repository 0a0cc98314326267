"""A replay's analysis, playing on from it, and the opening explorer."""

from playwright.sync_api import expect

from engines.othello import _analyst
from tests.adapters.web.program import Program
from tests.browser.test_accessibility import faults_of
from tests.harness.othello_games import SHORTEST, play_line


def test_a_stranger_analyses_a_game_and_tries_its_blunder_again(site, new_page, monkeypatch):
    monkeypatch.setattr(_analyst, "DEPTH", 2)
    game = play_line(Program(site, "Ada"), Program(site, "<b>Bob"), SHORTEST)
    page = new_page(site, viewport={"width": 375, "height": 667}, reduced_motion="reduce")
    page.goto(f"games/{game}#12")
    expect(page.locator("#counter")).to_have_text("12 / 14")
    page.get_by_role("button", name="Analyse this game").click()
    expect(page.locator("#judgement")).to_contain_text("blunder. f5 loses about")
    expect(page.locator("#board .better")).to_be_visible()
    expect(page.locator("#story li").nth(11)).to_contain_text("??")
    expect(page.locator("#rates")).to_contain_text("<b>Bob")
    assert not faults_of(page)
    page.locator("#graph svg").click(position={"x": 30, "y": 40})
    expect(page.locator("#judgement")).to_contain_text("e6 looks best")
    page.get_by_role("button", name="Earlier mistake").click()
    page.get_by_role("button", name="Try that move again").click()
    expect(page.locator("#prompt")).to_have_text("Your move as white: pick a dot.")
    expect(page.get_by_role("button", name="Play f5")).to_be_visible()


def test_the_explorer_is_walked_on_its_board(site, new_page):
    ada, bob = Program(site, "Ada"), Program(site, "Bob")
    play_line(ada, bob, "f5d6c3", resigner=bob)
    play_line(bob, ada, "f5f6", resigner=bob)
    page = new_page(site, viewport={"width": 375, "height": 667})
    page.goto("games")
    page.get_by_role("link", name="Explore the openings").click()
    page.get_by_role("button", name="Play d3").click()
    expect(page.locator("tbody a")).to_have_count(2)
    assert not faults_of(page)
    page.fill("[name=player]", "Ada")
    page.select_option("[name=colour]", "black")
    page.get_by_role("button", name="Show").click()
    expect(page.locator("tbody a")).to_have_text(["c5"])
    expect(page.get_by_role("img", name="black won 1, drawn 0, white won 0")).to_be_visible()
    page.fill("[name=moves]", "d3a1")
    page.keyboard.press("Enter")
    expect(page.get_by_role("alert")).to_contain_text("move 2, 'a1', is not")
    expect(page.locator("[name=player]")).to_have_value("Ada")
