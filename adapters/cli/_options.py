"""The flags that all commands share, and the settings that they add up to."""

import os
import re
import sys
from collections.abc import Iterable, Iterator
from contextlib import closing, contextmanager
from pathlib import Path
from typing import Annotated

import typer

from adapters._registry import BY_KIND, GAMES
from adapters.cli._server import default_settings
from service.base import AdjournError, SettingsError
from service.history import stored_kinds
from service.kernel import Database, Runtime, connect, open_existing
from service.settings import Settings, load_settings

Db = Annotated[
    str | None,
    typer.Option(metavar="URL|PATH", help="A SQLite file or a postgresql:// URL (adjourn.db)."),
]
Config = Annotated[Path | None, typer.Option(metavar="FILE", help="A TOML file of settings.")]
Host = Annotated[str | None, typer.Option(metavar="ADDRESS", help="Where to listen (127.0.0.1).")]
Ports = Annotated[
    list[str] | None,
    typer.Option(
        "--port", metavar="NAME=PORT", help="A listener's port, 0 or off. NAME may be all."
    ),
]
Assignments = Annotated[
    list[str] | None,
    typer.Option("--set", metavar="KEY=VALUE", help="Any setting; `adjourn config` lists them."),
]
Reason = Annotated[str, typer.Option(help="Why, for the audit log.")]
Json = Annotated[bool, typer.Option("--json", help="Print JSON.")]


def read_settings(
    db: str | None,
    config: Path | None,
    host: str | None = None,
    ports: Iterable[str] | None = None,
    assignments: Iterable[str] | None = None,
) -> Settings:
    flags = [_split("--set", "KEY=VALUE", each) for each in assignments or ()]
    flags += [_split("--port", "NAME=PORT", each, prefix="ports.") for each in ports or ()]
    flags += [(key, value) for key, value in (("db", db), ("host", host)) if value is not None]
    return load_settings(default_settings(GAMES), config, os.environ, flags, _is_left_over)


@contextmanager
def existing_database(db: str | None, config: Path | None) -> Iterator[Database]:
    with open_existing((settings := read_settings(db, config)).db) as database:
        database.runtime = Runtime(settings)
        yield database


def _is_left_over(settings: Settings, name: str) -> bool:
    """Says whether it is a setting or port of a game that was played here, and is not installed."""
    try:
        with closing(connect(settings.db, create=False)) as database:
            gone = database.read(stored_kinds) - set(BY_KIND)
    except AdjournError:
        return False
    for kind in gone:
        if re.match(rf"(adjourn_)?(ports[._]+)?{re.escape(kind)}($|[._-])", name, re.IGNORECASE):
            print(f"adjourn: ignoring {name!r:.100}: {kind!r} is not installed", file=sys.stderr)
            return True
    return False


def _split(flag: str, form: str, given: str, prefix: str = "") -> tuple[str, str]:
    key, equals, value = given.partition("=")
    if not equals:
        raise SettingsError(f"{flag} takes {form}, not {given!r:.60}")
    return prefix + key.strip(), value
