"""Erases a player from every feature. Only their opaque id is left."""

from collections.abc import Mapping
from functools import partial

from sqlalchemy import Connection

from engines.values import PlayerId
from service.games import HostedGame, leave_all_games, leave_games
from service.kernel import (
    Context,
    Database,
    Erasure,
    SqliteDatabase,
    declared_tables,
    delete_rows_of,
    features,
)
from service.moderation._authority import check_subject
from service.players import Attribution, Player, record_action


def erase_player(
    database: Database,
    player: Player,
    hosted: Mapping[str, HostedGame] | None = None,
    reason: str = "",
) -> int:
    """Returns how many games they have left. One whose rules are not given is abandoned."""
    database.write(partial(erase_by_order, player=player, by=Attribution(reason)))
    left = leave_all_games(database, hosted or {}, player.id)
    if isinstance(database, SqliteDatabase):
        for each in declared_tables():
            if each.erase is not Erasure.KEEPS:
                database.write(partial(database.scrub, table=each.table))
    return left


async def delete_account(context: Context, player: Player) -> None:
    """Unlike the command, it rewrites no table of SQLite, which would hold up every game."""
    await context.writer.decide(partial(erase_records, player.id))
    await leave_games(context, player.id)


def erase_by_order(connection: Connection, player: Player, by: Attribution) -> None:
    """The caller goes on to leave the games."""
    if by.player is not None:
        check_subject(connection, player, by)
    erase_records(player.id, connection)
    record_action(connection, by, "erase", player=player.id)


def erase_records(player: PlayerId, connection: Connection) -> None:
    for feature in features():
        if feature.erase:
            feature.erase(connection, player)
    delete_rows_of(connection, player)
