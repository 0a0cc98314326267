"""Chat on a phone, with a connection that fails."""

from playwright.sync_api import expect

from tests.adapters.web.browser import Browser
from tests.browser.person import Person
from tests.browser.test_accessibility import faults_of
from tests.browser.test_line import Network
from tests.browser.test_table import UPRIGHT
from tests.harness.stored import sql
from tests.harness.waiting import eventually


def test_a_phone_reads_writes_reports_and_mutes(site, new_page):
    page = new_page(site, viewport=UPRIGHT, has_touch=True)
    network, lines, field = (
        Network(page),
        page.locator("#chat-lines span"),
        page.locator("#chat-text"),
    )
    grace = Person(page, "Grace").start("othello", "Invite a friend")
    expect(page.locator("#chat")).to_be_hidden()
    alan = Browser(site, "Alan").sit("othello", grace.game)
    expect(page.locator("#to-chat")).to_have_text("Chat")
    board, hostile = page.locator("#board").bounding_box(), "<img src=x> " + "W" * 200
    alan.ask("say", text=hostile)
    expect(page.locator("#to-chat b")).to_have_text("1")
    assert page.locator("#board").bounding_box() == board
    assert page.evaluate("document.documentElement.scrollWidth") == UPRIGHT["width"]
    page.tap("#to-chat")
    expect(page.locator("#to-chat")).to_have_text("Chat")
    eventually(lambda: not sql(site.db, "SELECT * FROM notes"))

    # The server stores the first line, and its answer is lost with the connection.
    network.sockets[-1][1].on_message(lambda answer: None)
    field.fill("One")
    field.press("Enter")
    expect(page.locator("#chat-unsent")).to_contain_text("Sending")
    eventually(lambda: len(sql(site.db, "SELECT * FROM chat_lines")) == 2)
    network.cut()
    field.fill("Two")
    grace.press("Send")
    expect(page.locator("#chat-unsent li").last).to_contain_text("Waiting for the connection")
    page.reload()
    network.down = False
    expect(lines).to_have_text([hostile, "One", "Two"])
    expect(page.locator("#chat-unsent li")).to_have_count(0)

    field.fill("\x1b")
    field.press("Enter")
    expect(page.locator("#chat-refusal")).to_contain_text("plain text")
    expect(field).to_have_value("\x1b")
    assert not faults_of(page)
    grace.press("Report")
    page.get_by_role("dialog").get_by_role("button", name="Report").click()
    expect(page.locator("#chat-lines")).to_contain_text("Reported")
    assert sql(site.db, "SELECT quote FROM reports") == [(hostile,)]
    grace.press("Mute chat")
    expect(lines).to_have_count(0)
    expect(field).to_be_hidden()
    grace.press("Unmute chat")
    expect(lines).to_have_count(3)
