import re

import pytest
from playwright.sync_api import expect

from tests.adapters.web.browser import Browser
from tests.clients.othello import WIPE_OUT, pair, play
from tests.clients.robots import SHORT_GAMES
from tests.harness.chance import Repeatable
from tests.harness.history import KINDS, play_every_game
from tests.harness.servers import ThreadServer

PHONE = {"viewport": {"width": 360, "height": 700}, "has_touch": True}


@pytest.fixture(scope="module")
def past(tmp_path_factory, deals):
    db = str(tmp_path_factory.mktemp("past") / "db")
    server = ThreadServer(db, SHORT_GAMES, web=True, rng=Repeatable(deals))
    server.finished = play_every_game(server)
    yield server
    server.stop()


def shows(page, version):
    expect(page.locator("#stage")).to_have_attribute("data-version", str(version))
    return page.inner_html("#board")


@pytest.mark.parametrize("kind", KINDS)
def test_a_game_is_replayed_by_slider_and_keys(past, new_page, kind):
    game = past.finished[kind]["id"]
    events = past.api(f"games/{game}/events")["events"]
    page, elsewhere = new_page(past), []
    page.on(
        "request", lambda request: request.url.startswith(past.url) or elsewhere.append(request)
    )
    page.goto(f"/games/{game}")
    last = shows(page, len(events))
    page.keyboard.press("Home")
    assert shows(page, 1) != last
    for event in events[1:6]:
        page.keyboard.press("ArrowRight")
        shows(page, event["version"])
        expect(page.locator("#caption")).to_have_text(event["text"])
    page.fill("#slider", str(len(events) - 1))
    page.keyboard.press("ArrowLeft")
    shows(page, len(events) - 2)
    page.get_by_label("One event on").click()
    shows(page, len(events) - 1)
    assert not elsewhere


def test_a_replay_keeps_its_place_its_side_and_its_buttons(past, new_page):
    page = new_page(past, **PHONE)
    page.goto(f"/games/{past.finished['rummy']['id']}#1")
    places = set()
    for version in range(1, 8):
        shows(page, version)
        places.add(str(page.locator("#forward").bounding_box()))
        page.tap("#forward")
    assert len(places) == 1
    page.goto(f"/games/{past.finished['backgammon']['id']}#9")
    shows(page, 9)
    page.tap("#forward")
    board = page.locator("#board svg")
    before = board.screenshot(animations="disabled")
    page.get_by_label("Turn the board").tap()
    expect(page).to_have_url(re.compile(r"\?turned#10$"))
    page.reload()
    shows(page, 10)
    expect(page.get_by_label("Turn the board")).to_have_attribute("aria-pressed", "true")
    assert board.screenshot(animations="disabled") != before


def test_rummy_shows_its_score_sheet(past, new_page):
    game, page = past.finished["rummy"], new_page(past)
    page.goto(f"/games/{game['id']}")
    totals = page.locator("#sheet tr").last.locator("strong")
    expect(totals).to_have_text([str(player["score"]) for player in game["players"]])


def test_no_page_is_wider_than_a_phone(past, new_page):
    page, player = new_page(past, **PHONE), past.finished["rummy"]["players"][0]["id"]
    replays = [f"/games/{game['id']}" for game in past.finished.values()]
    lists = ["/games", "/players", f"/players/{player}", "/scoreboards/mastermind"]
    for path in ["/", "/play", *lists, *replays]:
        page.goto(path)
        if path in replays:
            expect(page.locator("#board svg")).to_be_visible()
        assert page.evaluate("document.documentElement.scrollWidth") == 360, path


def test_a_running_game_is_followed_to_its_end(site, new_page):
    black, white = pair(site)
    play(black, white, WIPE_OUT[:2])
    page = new_page(site)
    page.goto(f"/games/{black.game}")
    shows(page, 6)
    play(black, white, WIPE_OUT[2:4])
    shows(page, 8)
    expect(page.locator("#board .disc")).to_have_count(8)
    page.keyboard.press("ArrowLeft")
    play(black, white, WIPE_OUT[4:])
    expect(page.locator("#counter")).to_have_text("7 / 14")
    expect(page.locator("#status")).to_have_text("finished")
    page.keyboard.press("End")
    expect(page.locator("#board .disc.black")).to_have_count(13)
    with page.expect_download() as download:
        page.click("#download")
    assert download.value.suggested_filename == f"othello-{black.game}.txt"


def test_a_watcher_sees_the_cards_only_once_the_game_is_over(site, new_page):
    # Against a person who does not move: a bot may meld at once, and show some of its cards.
    ada = Browser(site, "Ada").start("rummy", "friend")
    Browser(site, "Bob").sit("rummy", ada.game)
    ada.next()
    ada.play({"type": "begin"})
    page = new_page(site)
    page.goto(f"/games/{ada.game}")
    # Two hands of thirteen, and the stock.
    expect(page.locator("#board .back")).to_have_count(27)
    ada.ask("resign")
    expect(page.locator("#board .back")).to_have_count(1)


def test_markup_in_a_name_stays_text(site, new_page):
    name = "<img src=x onerror=alert(1)>"
    player, page = Browser(site, name).start("loveletter"), new_page(site)
    player.play_until(lambda frame: frame["status"] == "playing")
    (found,) = site.api("players", name="<")["players"]
    for path in ["/", "/games", "/players", f"/players/{found['id']}", f"/games/{player.game}"]:
        page.goto(path)
        expect(page.locator("#story" if "/games/" in path else "main")).to_contain_text(name)
        assert not page.locator("img[src=x]").count()
