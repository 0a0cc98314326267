"""Ends games from outside. It reads their table events only, so a damaged game can be ended too."""

from functools import partial

from sqlalchemy import Connection

from engines.table import Abandoned, evolve_table
from engines.values import GameId
from service.base import AdjournError, Conflict, NotFound, could_be_an_id
from service.games._log import GameAppend, length_of, summaries_of
from service.games._summaries import TABLE_CODEC, Summary
from service.kernel import (
    Database,
    Transaction,
    append_events,
)
from service.players import Attribution, record_action


def abandon_in(
    connection: Connection,
    game_id: GameId,
    reason: str,
    *,
    if_waiting: bool = False,
    at_version: int | None = None,
) -> None:
    """Raises NotFound, or AdjournError if the game is over.

    `if_waiting` is for a caller who has just seen it wait, and must look again if it does not.
    Likewise, `at_version` raises Conflict if the game has moved on.
    """
    # The length comes first, so that a move in between makes the append conflict.
    length = length_of(connection, game_id) if could_be_an_id(game_id) else 0
    if not length or (before := summaries_of(connection, [game_id]).get(game_id)) is None:
        raise NotFound(f"there is no game {game_id}")
    if if_waiting and (before.table.started or before.table.over):
        raise Conflict(f"game {game_id} waits no longer")
    if at_version not in (None, length):
        raise Conflict(f"game {game_id} has moved on")
    if before.table.over:
        raise AdjournError(f"game {game_id} is over already")
    event, now = Abandoned(reason), Transaction.of(connection).now
    table = evolve_table(before.table, event)
    append = GameAppend(
        id=game_id,
        after=length,
        encoded=[(event.tag, event.revision, TABLE_CODEC.encode(event))],
        at=now,
        events=[event],
        state=Summary(game_id, table, before.times.after(event, now)),
        table=table,
    )
    append_events(connection, [append])


def abandon_by_order(connection: Connection, game_id: GameId, by: Attribution) -> None:
    abandon_in(
        connection, game_id, "a moderator ended it" if by.player else "the operator ended it"
    )
    record_action(connection, by, "abandon", game=game_id)


def abandon_game(database: Database, game_id: GameId, reason: str = "") -> None:
    database.write(partial(abandon_by_order, game_id=game_id, by=Attribution(reason)))
