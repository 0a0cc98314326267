"""A table whose connection fails, and what it shows after a reload."""

import json

import pytest
from playwright.sync_api import expect

from tests.adapters.web.browser import Browser
from tests.browser.person import Person
from tests.browser.test_table import UPRIGHT, place


class Network:
    """It stands between a page and its server's WebSockets. While it is down, they lead nowhere."""

    def __init__(self, page):
        self.down, self.sockets = False, []
        page.route_web_socket("**/live/**", self._open)

    def _open(self, socket):
        if self.down:
            socket.close()
        else:
            self.sockets.append((socket, socket.connect_to_server()))

    def cut(self):
        self.down = True
        for end in self.sockets[-1]:
            end.close()


@pytest.fixture
def table(site, new_page):
    page = new_page(site, viewport=UPRIGHT, has_touch=True)
    network = Network(page)
    grace = Person(page, "Grace").start("othello", "Invite a friend", clock="5m+3s")
    alan = Browser(site, "Alan").sit("othello", grace.game)
    place(alan, 0)
    expect(grace.prompt).to_contain_text("Your move")
    return grace, alan, network


def test_a_move_and_a_resignation_wait_for_the_line_to_come_back(site, table):
    grace, _, network = table
    page, banner = grace.page, grace.page.locator("#connection")
    board = page.locator("#board").bounding_box()
    network.cut()
    expect(banner).to_contain_text("The connection is lost.")
    seats, box = page.locator("#seats").bounding_box(), banner.bounding_box()
    assert seats["y"] + seats["height"] <= box["y"] <= board["y"] - box["height"]
    assert page.locator("#board").bounding_box() == board
    place(grace, 1)
    expect(banner).to_contain_text("Your move will be sent")
    grace.press("Resign")
    grace.press("Yes, resign")
    expect(banner).to_contain_text("You will resign")
    network.down = False
    expect(page.get_by_role("region", name="Alan wins")).to_contain_text("You resigned.")
    told = [event["text"] for event in site.api(f"games/{grace.game}/events")["events"]]
    assert told[-3].startswith("Grace plays")
    expect(page.locator("#story li")).to_have_text(told[2:])


def test_a_question_is_clear_of_the_finger_and_ends_with_the_game(site, table):
    grace, alan, _ = table
    page, question = grace.page, grace.page.get_by_role("dialog")
    assert page.input_value("#watch-link") == f"{site.url}/games/{grace.game}"
    resign = page.locator("#resign")
    resign.evaluate("button => button.scrollIntoView({ block: 'center' })")
    box = resign.bounding_box()
    for _ in range(2):
        page.touchscreen.tap(box["x"] + box["width"] / 2, box["y"] + box["height"] / 2)
    asked = question.bounding_box()
    assert asked["y"] + asked["height"] < box["y"] or box["y"] + box["height"] < asked["y"]
    alan.ask("resign")
    expect(page.get_by_role("region", name="You win")).to_be_visible()
    expect(question).to_be_hidden()


def test_a_page_is_not_displaced_by_an_attempt_that_it_gave_up(site, new_page):
    page, attempts = new_page(site), []
    grace = Person(page, "Grace").start("othello", colour="black")

    def hold_up_the_first(socket):
        attempts.append(socket)
        if len(attempts) == 1:
            socket.on_message(lambda greeting: socket.close())
        else:
            socket.connect_to_server()

    page.route_web_socket("**/live/**", hold_up_the_first)
    page.reload()
    expect(grace.prompt).to_contain_text("Your move")
    assert all("greets=true" in attempt.url for attempt in attempts)
    displaced = json.dumps({"type": "goodbye", "reason": "Elsewhere.", "displaced": True})
    attempts[1].send(displaced)
    grace.press("Play e6")
    expect(page.locator("#story")).to_contain_text("Grace plays e6")
    attempts[2].send(displaced)
    expect(grace.prompt).to_have_text("Elsewhere.")


def test_a_reload_lists_every_move(site, new_page):
    ada, page = Browser(site, "Ada").start("othello", level=1), new_page(site)
    ada.play_until(lambda frame: frame["version"] > 45 and frame["legal"])
    cookies = [{"name": k, "value": v, "url": site.url} for k, v in ada.http.cookies.items()]
    page.context.add_cookies(cookies)
    page.goto(f"/play/othello/{ada.game}")
    told = [event["text"] for event in site.api(f"games/{ada.game}/events")["events"]]
    expect(page.locator("#story li")).to_have_text(told)
