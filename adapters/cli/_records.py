"""`adjourn records`."""

import sys
from pathlib import Path
from typing import Annotated

import typer

from adapters._registry import GAMES, HOSTED
from adapters.cli import _options as options
from adapters.cli._copies import Force
from adapters.cli._history import Kind, Moment, Order, Player, Status, Tournament, player_meant
from adapters.cli._moderation import PlayerBy
from service.base import AdjournError, home_expanded, printable
from service.history import Search
from service.operations import STANDARD_STREAM, writing
from service.records import TIDY_FORMATS, read_request, write_records

_NOTATIONS = [each for game in GAMES for each in game.notations]
_FORMATS = ", ".join(each.name for each in (*TIDY_FORMATS, *_NOTATIONS))


def records(
    format: Annotated[str | None, typer.Option(help=f"One of {_FORMATS} (csv).")] = None,
    kind: Kind = None,
    status: Status = None,
    player: Player = None,
    by: PlayerBy = None,
    since: Moment = None,
    until: Moment = None,
    tournament: Tournament = None,
    sort: Order = None,
    output: Annotated[
        Path, typer.Option(metavar="FILE", help="Where to write. A name in .gz is packed.")
    ] = STANDARD_STREAM,
    force: Force = False,
    json: Annotated[bool, typer.Option("--json", help="The same as --format jsonl.")] = False,
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """Write games in bulk, with nothing personal but names."""
    if json and format not in (None, "jsonl"):
        raise AdjournError("--json cannot go with another --format")
    with options.existing_database(db, config) as database:
        meant = database.read(lambda connection: player_meant(connection, player, by))
        search = Search(kind, status, meant, since, until, tournament=tournament, sort=sort)
        asked = read_request(HOSTED, _NOTATIONS, "jsonl" if json else format or "csv", search)
        if asked.zipped and output == STANDARD_STREAM and sys.stdout.isatty():
            raise AdjournError(f"that is a zip: add --output {asked.file_name}")
        with writing(home_expanded(output), database, replace=force) as file:
            write_records(database, HOSTED, asked, file.write, _warn)


def _warn(reason: str) -> None:
    print(f"adjourn: {printable(reason)}; its moves are left out", file=sys.stderr)
