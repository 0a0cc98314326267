import re

from playwright.sync_api import expect

from engines.table import Status
from tests.adapters.web.program import Program
from tests.browser.person import Person
from tests.clients.loveletter import LoveLetter
from tests.clients.othello import Othello
from tests.harness.stored import sql
from tests.harness.waiting import eventually


def signed_up(new_page, site, name):
    person = Person(new_page(site), name)
    person.page.goto("/play")
    person.page.fill("input[name=name]", name)
    person.press("Keep it")
    return person


def test_a_first_visit_makes_a_move_with_its_second_click(site, new_page):
    page = new_page(site)
    page.goto("/")
    page.get_by_role("button", name="Othello").click()
    page.get_by_role("button", name=re.compile("^Play [a-h][1-8]$")).first.click()
    expect(page.locator("#story")).to_contain_text(re.compile(r"Player \w{8} (plays|places)"))


def test_an_invitation_says_what_it_is_and_seats_only_on_accepting(site, new_page):
    host, guest = signed_up(new_page, site, "Grace"), signed_up(new_page, site, "Alan")
    host.page.select_option("[name=clock]", "3d/turn")
    host.page.select_option("[name=rated]", "Casual")
    host.page.select_option('[name="backgammon.points"]', "3")
    host.page.locator("#backgammon").get_by_role("button", name="Invite a friend").click()
    expect(host.page.locator("#link")).to_have_value(re.compile(r"\d$"))
    link = host.page.input_value("#link")
    host.page.close()
    guest.page.goto(link)
    expect(guest.page.locator("h1")).to_have_text("Grace invites you to Backgammon")
    expect(guest.page.locator("dl")).to_contain_text(re.compile(r"3 days a turn.*Casual.*3", re.S))
    assert sql(site.db, "SELECT count(*) FROM seats") == [(1,)]
    guest.press("Accept and sit down")
    expect(guest.stage).to_have_attribute("data-status", "playing")


def test_the_lobby_shows_who_waits_and_counts_turns_in_its_title(site, new_page):
    grace = Person(new_page(site), "Grace")
    grace.page.goto("/play")
    Program(site, "Alan").post("/games", kind="othello", against="anyone", clock="1d/turn")
    expect(grace.page.locator("#waiting")).to_contain_text("Othello · 1 day a turn · Rated")
    grace.press("Sit down")
    expect(grace.prompt).to_contain_text("Your move")
    grace.page.goto("/play")
    expect(grace.page).to_have_title("(1) Play · Adjourn")
    expect(grace.page.locator("#your-games")).to_contain_text("23 hours 59 minutes left")


def test_one_who_waits_alone_plays_the_computer_and_stays_in_the_queue(site, new_page):
    grace = Person(new_page(site), "Grace")
    grace.page.clock.install()
    grace.start("othello", "Find an opponent")
    for _ in range(3):
        grace.page.clock.fast_forward(4000)
    grace.press("Play the computer meanwhile")
    expect(grace.page.locator("#seats")).to_contain_text("Bot Ada")
    grace.page.reload()
    grace.press("Resign")
    grace.press("Yes, resign")
    first = grace.game
    grace.press("Rematch")
    grace.page.wait_for_url(re.compile(rf"/(?!{first})\d+\?meanwhile"))
    expect(grace.page.locator("#seats")).to_contain_text("Bot Ada")
    eventually(lambda: site.run(site.service.lobby.attended, Status.WAITING, 1))
    Othello(site, 7).join(0)
    expect(grace.page.locator("#seats")).to_contain_text("Player ")
    expect(grace.stage).to_have_attribute("data-status", "playing")


def test_a_challenge_from_a_profile_is_declined(site, new_page):
    grace, alan = signed_up(new_page, site, "Grace"), signed_up(new_page, site, "Alan")
    grace.page.goto(
        "/players/{}".format(*sql(site.db, "SELECT id FROM players WHERE name = 'Alan'")[0])
    )
    grace.page.get_by_role("link", name="Challenge").click()
    grace.press("Challenge to Rummy 500")
    expect(grace.page.locator("#offer")).to_contain_text("You have challenged Alan")
    expect(grace.page.locator("#offer")).to_be_visible()
    expect(grace.page.locator("#invitation")).to_be_hidden()
    alan.page.reload()
    expect(alan.page.locator("#your-games")).to_contain_text("Grace challenges you")
    alan.press("Decline")
    expect(alan.page.locator("#your-games")).to_have_count(0)
    expect(grace.page.locator("#stage")).to_contain_text("the challenge was declined")


def test_a_table_says_who_has_yet_to_come_and_a_rematch_can_be_declined(site, new_page):
    grace, alan = signed_up(new_page, site, "Grace"), Program(site, "Alan")
    ((her_id,),) = sql(site.db, "SELECT id FROM players WHERE name = 'Grace'")
    asked = {"kind": "othello", "clock": "1m/turn", "colour": "black"}
    game = alan.post("/games", against="friend", opponent=her_id, **asked).json()["game"]
    grace.page.goto(f"/play/othello/{game}")
    expect(grace.page.locator("dl")).to_contain_text(re.compile(r"You play\s*White"))
    grace.press("Accept and sit down")
    expect(grace.prompt).to_have_text("Waiting for Alan to come…")
    expect(grace.page.locator("#show-up")).to_contain_text("more than 5 minutes")
    alan.post(f"/games/{game}/resign")
    expect(grace.page.locator("#show-up")).to_be_hidden()
    rematch = alan.post(f"/games/{game}/rematch").json()["game"]
    site.jump(3)
    grace.press("Decline it")
    eventually(lambda: alan.get(f"/games/{rematch}/offer").json()["state"] == "declined")


def test_one_who_holds_up_a_lobby_is_taken_to_another(serve, sqlite_db, new_page):
    site = serve(sqlite_db, {"loveletter.lobby_wait": "10s"}, web=True)
    grace = Person(new_page(site), "Grace").start("loveletter", "Find an opponent")
    first = grace.game
    for code, other in enumerate([LoveLetter(site, "Bob"), LoveLetter(site, "Cyd")], 1):
        other.send(f"READY:{code}")
        other.skip_to(f"READY:{code}")
    site.jump(11)
    expect(grace.page.get_by_role("alert").filter(has_text="moved to another")).to_be_visible()
    assert grace.game != first
