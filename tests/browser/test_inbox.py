"""The inbox in a real browser, kept current without a single further request."""

from playwright.sync_api import expect

from tests.adapters.web.duels import begin_on_turn_of, move
from tests.adapters.web.program import Program
from tests.browser.person import Person
from tests.browser.test_accessibility import faults_of


def test_many_tabs_follow_the_inbox_and_a_move_leads_to_the_next_game(site, new_page):
    ada, bob = Program(site, "Ada"), Program(site, "Bob")
    first = begin_on_turn_of(ada, bob, clock="1d/turn")
    second = begin_on_turn_of(bob, ada, clock="3d/turn")
    page = new_page(site, viewport={"width": 360, "height": 640})
    page.request.post(
        "/play/recover", form={"code": ada.recovery_code}, headers={"origin": site.url}
    )
    page.clock.install()
    # A browser has six connections for one site.
    tabs = [page.context.new_page() for _ in range(7)]
    for tab in tabs:
        tab.goto("/")
        expect(tab).to_have_title("(1) Games that wait for you · Adjourn")
    home, asked = tabs[-1], []
    home.on("request", lambda request: "/static/" in request.url or asked.append(request.url))
    move(bob, second)
    for tab in tabs:
        expect(tab).to_have_title("(2) Games that wait for you · Adjourn")
    for tab in tabs[:-1]:
        tab.close()
    expect(home.locator("#due li").first).to_contain_text("23 hours 59 minutes left")
    home.clock.set_system_time(home.evaluate("Date.now()") / 1000 + 3600)
    expect(home.locator("#due li").first).to_contain_text("22 hours 59 minutes left")

    page.goto(f"/play/othello/{first}")
    person = Person(page, "Ada")
    expect(person.prompt).to_contain_text("Your move")
    expect(page.locator("#next-game")).to_be_hidden()
    person.play_until(page.locator("#next-game").is_visible)
    page.get_by_role("link", name="Next game (1 waiting)").click()
    expect(page).to_have_url(f"{site.url}/play/othello/{second}")

    bob.post(f"/games/{first}/resign")
    expect(home.locator("#happened")).to_contain_text("You won: Bob resigned.")
    assert asked == [] and faults_of(home) == []
    assert home.evaluate("document.documentElement.scrollWidth <= innerWidth")
    home.get_by_role("button", name="Mark as seen").click()
    expect(home.locator("#happened")).to_have_count(0)
    expect(home).to_have_url(f"{site.url}/")
