"""Lists what a program may rely on outside Python: commands, settings, routes and their fields.

Each line is one fact.
"""

import importlib
import pkgutil
import re
import sqlite3
import tempfile
from contextlib import closing

import typer
from fastapi import APIRouter

import adapters.web
from adapters._registry import GAMES
from adapters.cli._server import default_settings
from adapters.cli.main import app
from service.settings._sources import keys_of
from tests.harness.commands import answer
from tests.harness.servers import ThreadServer


def commands():
    group = typer.main.get_command(app)
    nested = {
        f"{name} {inner}": command
        for name, each in group.commands.items()
        for inner, command in getattr(each, "commands", {}).items()
    }
    for name, command in {"": group, **group.commands, **nested}.items():
        called = f"command adjourn {name}".strip()
        arguments = [each for each in command.params if each.param_type_name == "argument"]
        needed = [
            each.opts[0] for each in command.params if each.required and each not in arguments
        ]
        yield f"{called} needs {' '.join(needed) or 'no flag'}"
        for count in range(sum(each.required for each in arguments), len(arguments) + 1):
            yield f"{called} takes {count} arguments"
        for option in (each for each in command.params if each not in arguments):
            value = "" if option.is_flag else " VALUE..." if option.multiple else " VALUE"
            yield from (f"{called} {flag}{value}" for flag in option.opts + option.secondary_opts)


def settings():
    return (f"setting {name}" for name in keys_of(default_settings(GAMES)))


def routes():
    """Pages and WebSockets too, which the OpenAPI document leaves out."""
    for found in pkgutil.walk_packages(adapters.web.__path__, "adapters.web."):
        values = vars(importlib.import_module(found.name)).values()
        for route in (r for each in values if isinstance(each, APIRouter) for r in each.routes):
            for method in getattr(route, "methods", ["WebSocket"]):
                yield f"route {method} {route.path}"
                for parameter in _query_parameters(route.dependant):
                    yield f"route {method} {route.path}?{parameter}"


def _query_parameters(dependant):
    yield from (each.alias for each in dependant.query_params)
    for dependency in dependant.dependencies:
        yield from _query_parameters(dependency)


def answers(dump):
    """The fields and types that the API and `--json` really give about a stored database."""
    with tempfile.TemporaryDirectory() as folder:
        with closing(sqlite3.connect(db := f"{folder}/adjourn.db")) as connection:
            connection.executescript(dump.read_text(encoding="utf-8"))
        server = ThreadServer(db, web=True)
        try:
            for asked, given in _questions(server):
                yield from (f"answer {asked}: {field}" for field in _fields(given))
        finally:
            server.stop()


def _questions(server):
    yield "GET /api/v1/games", (listed := server.api("games"))
    yield "adjourn games", answer("games", "--db", server.db)
    for game in listed["games"]:
        path, kind = f"games/{game['id']}", game["kind"]
        yield f"GET /api/v1/games/{{id}} ({kind})", server.api(path)
        yield f"GET /api/v1/games/{{id}}/events ({kind})", server.api(f"{path}/events")
        yield f"adjourn show ({kind})", answer("show", game["id"], "--db", server.db)
    for kind in (game.kind for game in GAMES):
        yield f"GET /api/v1/scoreboards/{kind}", server.api(f"scoreboards/{kind}")
        yield f"adjourn scoreboard {kind}", answer("scoreboard", kind, "--db", server.db)
    yield "GET /api/v1/players", (found := server.api("players"))
    for player in found["players"]:
        yield "GET /api/v1/players/{id}", server.api(f"players/{player['id']}")
    yield "GET /api/v1/games/0", server.get("/api/v1/games/0").json()
    # What the board of a game from elsewhere imports.
    exports = re.findall(r"^export \w+ (\w+)", server.get("/static/drawing.js").text, re.MULTILINE)
    yield "GET /static/drawing.js", dict.fromkeys(exports)


def _fields(value, path=""):
    if isinstance(value, dict):
        for key, inner in value.items():
            yield f"{path}.{key}"
            yield from _fields(inner, f"{path}.{key}")
    elif isinstance(value, list):
        for inner in value:
            yield from _fields(inner, f"{path}[]")
    elif value is not None:
        yield f"{path} is {({str: 'text', bool: 'true or false'}).get(type(value), 'a number')}"
