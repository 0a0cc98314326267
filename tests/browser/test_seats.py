"""Moves made at once, and holidays, at the table."""

from playwright.sync_api import expect

from tests.browser.person import Person

PHONE, DESKTOP = {"width": 390, "height": 780}, {"width": 1200, "height": 800}


def test_the_guides_package_is_played_by_two_at_once(serve, sqlite_db, with_goofspiel, new_page):
    site = serve(sqlite_db, games=with_goofspiel, web=True)
    grace = Person(new_page(site, viewport=DESKTOP), "Grace")
    grace.page.goto("play")
    grace.page.fill("input[name=name]", grace.name)
    grace.page.select_option("[name=clock]", "3d/turn")
    grace.page.select_option('[name="goofspiel.cards"]', "3")
    grace.page.locator("#goofspiel").get_by_role("button", name="Invite a friend").click()
    expect(grace.page.locator("#board svg")).to_be_visible()
    alan = Person(new_page(site, viewport=PHONE), "Alan").accept(grace.page.input_value("#link"))
    expect(alan.page.locator("#seats [aria-current] .clock.running")).to_have_count(2)

    grace.press("Bid 3")
    expect(alan.page.locator("#board")).to_contain_text("?")
    expect(alan.page.locator("#seats li:has(.clock.running)")).to_contain_text("Alan")
    expect(grace.prompt).to_have_text("Waiting for Alan…")

    account = alan.page.context.new_page()
    account.goto("account")
    account.get_by_role("button", name="Go on holiday").click()
    expect(grace.prompt).to_contain_text("Alan is on holiday until")
    expect(grace.page.locator(".clock.running")).to_have_count(0)
    account.get_by_role("button", name="I am back").click()
    expect(grace.prompt).to_have_text("Waiting for Alan…")

    alan.press("Bid 1")
    for person in (alan, grace):
        expect(person.page.get_by_role("button", name="Bid 2")).to_be_enabled()
        person.press("Bid 2")
    # The timer bids the last cards.
    while not grace.is_over():
        site.jump(1)
    expect(alan.page.locator("#story")).to_contain_text("Grace shows 1, and Alan shows 3.")
