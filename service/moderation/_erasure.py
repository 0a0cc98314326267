"""Erases a player from every feature. Only their opaque id is left."""

from functools import partial

from sqlalchemy import Connection

from engines.values import PlayerId
from service.games import leave_games, leave_some_games
from service.kernel import (
    Context,
    Database,
    Erasure,
    SqliteDatabase,
    declared_tables,
    delete_rows_of,
    features,
)
from service.players import Player


def erase_player(database: Database, player: Player) -> int:
    """Returns how many unfinished games it has ended."""
    database.write(partial(erase_records, player.id))
    ended = sum(iter(partial(database.write, partial(leave_some_games, player.id)), 0))
    if isinstance(database, SqliteDatabase):
        for each in declared_tables():
            if each.erase is not Erasure.KEEPS:
                database.write(partial(database.scrub, table=each.table))
    return ended


async def delete_account(context: Context, player: Player) -> None:
    """Unlike the command, it rewrites no table of SQLite, which would hold up every game."""
    await context.writer.decide(partial(erase_records, player.id))
    await leave_games(context, player.id)


def erase_records(player: PlayerId, connection: Connection) -> None:
    for feature in features():
        if feature.erase:
            feature.erase(connection, player)
    delete_rows_of(connection, player)
