"""The game of docs/adding-a-game.md, as that page has it."""

import importlib
import re
import sys

import adapters
import engines
from adapters._registry import GAMES
from tests.harness.servers import ROOT

PAGE = (ROOT / "docs" / "adding-a-game.md").read_text()


def example_files(page=PAGE):
    return re.findall(r"^`(\S+)`\n\n```\w+\n(.*?)^```", page, re.MULTILINE | re.DOTALL)


def games_with_the_example(folder, monkeypatch, page=PAGE):
    for path, text in example_files(page):
        (folder / path).parent.mkdir(parents=True, exist_ok=True)
        (folder / path).write_text(text)
    for package in (engines, adapters):
        # An earlier test may have imported another page's.
        sys.modules.pop(f"{package.__name__}.nim", None)
        monkeypatch.setattr(
            package, "__path__", [*package.__path__, str(folder / package.__name__)]
        )
    return [*GAMES, importlib.import_module("adapters.nim").ADAPTER]
