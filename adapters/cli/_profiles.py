"""`adjourn player` and `versus`."""

from typing import Annotated

import typer
from sqlalchemy import Connection

from adapters._registry import HOSTED
from adapters.cli import _options as options
from adapters.cli._history import AsCsv, AsJson, Cursor, Limit, print_games
from adapters.cli._output import print_table
from engines.values import PlayerId
from service.base import AdjournError, NotFound, as_json, player_as_typed, printable
from service.history import read_profile, read_versus
from service.kernel import DEFAULT_LIMIT
from service.players import players_called

Who = Annotated[str, typer.Argument(help="A name, an id, or the address of their page.")]

_RECORD_COLUMNS = (
    *("kind", "rank", "display", "provisional"),
    *("wins", "losses", "draws", "streak", "longest_streak"),
)
_WIN_COLUMNS = ("opponent", "display", "game_id", "at")


def player(
    player: Who, json: AsJson = False, db: options.Db = None, config: options.Config = None
) -> None:
    """Give a player's ranks, streaks and best wins."""
    with options.existing_database(db, config) as database, database.reading() as connection:
        found = read_profile(connection, HOSTED, _id_of(connection, player))
    if json:
        print(as_json(found, indent=2))
        return
    print(f"{printable(found.name)}, player {found.id}\n")
    records = [{column: vars(r)[column] for column in _RECORD_COLUMNS} for r in found.records]
    print_table(records, "No rated games yet.")
    if wins := [
        {"kind": record.kind} | {column: vars(win)[column] for column in _WIN_COLUMNS}
        for record in found.records
        for win in record.best_wins
    ]:
        print("\nBest wins")
        print_table(wins, "")


def versus(
    player: Who,
    other: Who,
    kind: Annotated[str | None, typer.Option(help="Only this kind of game.")] = None,
    limit: Limit = DEFAULT_LIMIT,
    cursor: Cursor = None,
    json: AsJson = False,
    csv: AsCsv = False,
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """Compare two players, and list their games."""
    with options.existing_database(db, config) as database, database.reading() as connection:
        ids = _id_of(connection, player), _id_of(connection, other)
        found = read_versus(connection, HOSTED, *ids, kind, limit, cursor)
    if not (json or csv):
        names = printable(f"{found.player.name} against {found.other.name}")
        print(f"{names}: {found.wins} won, {found.losses} lost, {found.draws} drawn\n")
    print_games(found, json, csv)


def _id_of(connection: Connection, typed: str) -> PlayerId:
    match players_called(connection, player_as_typed(typed)):
        case []:
            raise NotFound(f"no player has the id or name {typed!r:.60}")
        case [only]:
            return only.id
        case several:
            ids = ", ".join(str(each.id) for each in several)
            raise AdjournError(f"{typed!r} could be several players; give one of their ids: {ids}")
