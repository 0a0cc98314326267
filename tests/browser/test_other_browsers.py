"""One walk through the site in each of the engines that are not Chromium's."""

from random import Random

import pytest

from adapters._registry import GAMES
from tests.browser.person import MAY_ACT, PREFERENCES
from tests.browser.webdriver import HOME, SHIFT, firefox, webkit
from tests.harness.stored import sql
from tests.harness.waiting import eventually, free_port

FIND = """
const [selector, text, luck] = arguments;
const all = [...document.querySelectorAll(selector)].filter(
  (each) => RegExp(text).test(each.textContent.trim()));
const found = all[Math.floor(luck * all.length)];
found?.scrollIntoView({ block: "nearest", behavior: "instant" });
return found?.getBoundingClientRect().toJSON();
"""
NOTE_ERRORS = """
window.errors = [];
for (const type of ["error", "unhandledrejection", "securitypolicyviolation"])
  addEventListener(type, (event) => errors.push(`${event.message ?? event.reason ?? type}`));
"""
COLLAPSED_PICTURES = """
return [...document.querySelectorAll("svg")]
  .filter((each) => each.getClientRects().length && each.getBoundingClientRect().width < 8)
  .map((each) => each.parentNode.id);
"""
OWN_MOVES = {
    "othello": "disc_placed",
    "mastermind": "guessed",
    "rummy": "discarded",
    "loveletter": "card_played",
    "backgammon": "moved",
}


class Player:
    def __init__(self, window, site):
        self.window, self.site, self.rng = window, site, Random(0)

    def read(self, selector, what="textContent"):
        return self.window.run(f"return document.querySelector(arguments[0])?.{what}", selector)

    def click(self, selector, text=""):
        if box := self.window.run(FIND, selector, text, self.rng.random()):
            # After a key, the page does not take a quick click for a slip of the finger.
            self.window.press(SHIFT)
            # Near its left edge, since cards overlap.
            self.window.click(box["x"] + min(12, box["width"] / 2), box["y"] + box["height"] / 2)
        return bool(box)

    def await_the_board(self):
        eventually(lambda: self.read("#board svg", "getBoundingClientRect().height"))
        self.window.run(NOTE_ERRORS)

    def check_the_page(self):
        assert self.window.run("return errors") == []
        assert self.window.run(COLLAPSED_PICTURES) == []
        assert self.read("html", "scrollWidth") <= self.read("html", "clientWidth")

    def start(self, kind):
        self.window.go(f"{self.site.url}/play")
        self.window.run("for (const f of document.getElementsByName('name')) f.value = 'Ada'")
        assert self.click(f"#{kind} button", "Play the computer")
        self.await_the_board()
        return int(self.window.run("return location.pathname").rpartition("/")[2])

    def moves(self, kind, game):
        query = "SELECT 1 FROM events JOIN seats USING (game_id) WHERE game_id = :game"
        query += " AND type = :type AND NOT bot AND coalesce(data ->> 'seat', 0) = seat"
        return len(sql(self.site.db, query, game=game, type=OWN_MOVES[kind]))

    def move(self, kind, game):
        before = self.moves(kind, game)

        def has_moved():
            if not (moved := self.moves(kind, game) > before):
                any(self.click(f"{MAY_ACT} {part}", text) for part, text in PREFERENCES)
            return moved

        eventually(has_moved)
        self.check_the_page()


@pytest.mark.parametrize("browser", [firefox, webkit])
def test_each_game_a_reconnection_and_a_replay(browser, serve, sqlite_db, tmp_path):
    site = serve(sqlite_db, {"ports.http": free_port()}, web=True)
    with browser(tmp_path) as window:
        ada = Player(window, site)
        for kind in sorted((game.kind for game in GAMES), key="othello".__eq__):
            ada.move(kind, game := ada.start(kind))

        site.stop()
        eventually(lambda: "connection is lost" in ada.read("#connection"))
        site.start()
        # This fails after a reload too, which would lose the list of errors.
        ada.move("othello", game)
        eventually(lambda: ada.read("#connection", "hidden"))

        window.go(f"{site.url}/games/{game}")
        ada.await_the_board()
        last = ada.read("#board", "innerHTML")
        window.press(HOME)
        eventually(lambda: ada.read("#stage", "dataset.version") == "1")
        assert ada.read("#board", "innerHTML") != last
        assert ada.click("#forward")
        second = site.api(f"games/{game}/events")["events"][1]
        eventually(lambda: ada.read("#caption") == second["text"])
        ada.check_the_page()
