"""The game of docs/adding-a-game.md, as that page has it."""

import importlib
import re
import sys
import tomllib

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


def declare(folder, name, entry_points):
    (record := folder / f"{name}-1.dist-info").mkdir()
    (record / "METADATA").write_text(f"Name: {name}\nVersion: 1\n")
    (record / "entry_points.txt").write_text(f"[adjourn.games]\n{entry_points}\n")


def write_goofspiel(folder):
    for path, text in example_files():
        if path.startswith("goofspiel/"):
            (file := folder / path.removeprefix("goofspiel/")).parent.mkdir(
                parents=True, exist_ok=True
            )
            file.write_text(text)


def install_goofspiel(folder):
    """Lays the guide's package out as pip would."""
    write_goofspiel(folder)
    project = tomllib.loads((folder / "pyproject.toml").read_text())["project"]
    entries = project["entry-points"]["adjourn.games"].items()
    declare(folder, "adjourn_goofspiel", "\n".join(f"{name} = {to}" for name, to in entries))
