"""What the form offers against the computer, and taking a move back."""

from playwright.sync_api import expect

from tests.browser.person import Person


def test_a_move_as_black_is_taken_back(site, new_page):
    ada = Person(new_page(site), "Ada").start("othello", colour="black", level=1)
    expect(ada.page.locator("#seats li", has_text="you")).to_contain_text("black")
    squares = ada.page.locator("#board [role=button]")
    expect(squares).to_have_count(4)
    squares.first.click()
    expect(ada.page.locator("#seats .score")).to_have_text(["3", "3"])
    ada.press("Take back")
    expect(ada.page.locator("#seats .score")).to_have_text(["2", "2"])
    expect(ada.page.locator("#take-back")).to_be_disabled()


def test_one_press_takes_back_one_move(site, new_page):
    ada = Person(new_page(site), "Ada").start("othello", colour="black", level=1)
    page, squares = ada.page, ada.page.locator("#board [role=button]")
    taken_back = page.locator("#story li", has_text="takes a move back")
    for _ in range(3):
        squares.first.click()
    expect(squares.first).to_be_visible()
    # The two clicks are made to seem close together, however long the answer between them takes.
    page.clock.set_fixed_time(0)
    for _ in range(2):
        page.click("#take-back")
        expect(taken_back).to_have_count(1)
    page.keyboard.press("Tab")
    page.locator("#take-back").press("Enter")
    expect(page.locator("#seats .score")).to_have_text(["3", "3"])
    expect(page.locator("#board :focus")).to_have_count(1)
    page.keyboard.press("Enter")
    expect(page.locator("#seats .score")).not_to_have_text(["3", "3"])
    expect(taken_back).to_have_count(2)


def test_the_form_preselects_the_usual_rules(site, new_page):
    page = new_page(site)
    page.goto("play")
    expect(page.locator('[name="backgammon.cube"]')).to_have_value("true")
    expect(page.locator('[name="loveletter.rules"]')).to_have_value("printed")
