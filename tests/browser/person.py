"""Someone who plays by clicking on whatever the page offers."""

import re
from random import Random

from playwright.sync_api import expect

# The first of these that is on the page is clicked: a selector, and a pattern for its text.
PREFERENCES = [
    ("#sure[open] button.primary", ""),
    ("#actions button.primary:enabled", ""),
    ("#actions button", "^(Go on|[0-9] )"),
    ('#board [data-key^="to "]', ""),
    ("#actions button:enabled", "^(?!Undo|Hint|Not ready|Other ways)"),
    ("#board [role=button]", ""),
]
MAY_ACT = "#stage[aria-busy=false]"


class Person:
    def __init__(self, page, name):
        self.page, self.name, self.rng = page, name, Random(0)
        self.stage, self.prompt = page.locator("#stage"), page.locator("#prompt")

    def start(self, kind, way="Play the computer", **choices):
        self.page.goto("play")
        if self.page.locator("input[name=name]").count():
            self.page.fill("input[name=name]", self.name)
        for option, value in choices.items():
            name = option if option == "clock" else f"{kind}.{option}"
            self.page.select_option(f'[name="{name}"]', str(value))
        self.think()
        self.page.locator(f"#{kind}").get_by_role("button", name=way).click()
        expect(self.page.locator("#board svg")).to_be_visible()
        return self

    def accept(self, link):
        self.page.goto(link)
        self.page.fill("input[name=name]", self.name)
        self.page.get_by_role("button", name="Sit down").click()
        expect(self.page.locator("#board svg")).to_be_visible()
        return self

    def press(self, label):
        self.think()
        self.page.get_by_role("button", name=label, exact=True).click()

    def think(self):
        """A test is quicker than a hand. After a key, its next press is not taken for a repeat."""
        self.page.keyboard.press("Shift")

    @property
    def game(self):
        return int(re.search(r"\d+$", self.page.input_value("#link"))[0])

    @property
    def version(self):
        return int(self.stage.get_attribute("data-version"))

    def is_over(self):
        return self.stage.get_attribute("data-status") in ("finished", "abandoned")

    def click_something(self):
        """False if there is nothing to do."""
        for part, text in PREFERENCES:
            selector = f'{part}:text-matches("{text}")' if text else part
            found = self.page.query_selector_all(f"{MAY_ACT} {selector}")
            box = found and self.rng.choice(found).bounding_box()
            if box and not self.is_over():
                self.think()
                # Near its left edge, since cards overlap.
                self.page.mouse.click(box["x"] + min(12, box["width"] / 2), box["y"] + 20)
                return True
        return False

    def play_until(self, condition=None):
        while not (condition or self.is_over)():
            if not self.click_something():
                self.page.wait_for_timeout(10)
