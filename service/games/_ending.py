"""Ends games from outside. It reads their table events only, so a damaged game can be ended too."""

from functools import partial

from sqlalchemy import Connection, select

from engines.table import Abandoned, evolve_table
from engines.values import GameId, PlayerId
from service.base import AdjournError, NotFound, could_be_an_id
from service.games._log import GameAppend, length_of, summaries_of
from service.games._seats import STILL_SEATED
from service.games._summaries import TABLE_CODEC, Summary
from service.games._tables import seats
from service.kernel import (
    Context,
    Database,
    Job,
    JobKind,
    Transaction,
    append_events,
    cancel_job,
    delete_rows_of,
    schedule,
)

LEAVE_GAMES = JobKind("leave_games", at_once=1)
"""An erased player's unfinished games are ended a few at a time, so that no move waits long."""

_GAMES_AT_A_TIME = 10
_HEAD_START_SECONDS = 30.0
"""Whoever erases the player goes on to end the games, and the job is for when they crash."""


def abandon_in(connection: Connection, game_id: GameId, reason: str) -> None:
    """Raises NotFound, or AdjournError if the game is over."""
    # The length comes first, so that a move in between makes the append conflict.
    length = length_of(connection, game_id) if could_be_an_id(game_id) else 0
    if not length or (before := summaries_of(connection, [game_id]).get(game_id)) is None:
        raise NotFound(f"there is no game {game_id}")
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


def owe_leaving(connection: Connection, player: PlayerId) -> None:
    schedule(connection, LEAVE_GAMES, player, after=_HEAD_START_SECONDS)


def leave_some_games(player: PlayerId, connection: Connection) -> int:
    """Returns how many it has ended. With none, the work is done."""
    unfinished = select(seats.c.game_id).where(seats.c.player_id == player, STILL_SEATED)
    ended = 0
    for game_id in connection.scalars(unfinished).all():
        # A game that has just ended, or is damaged, must not stand in the way.
        if (found := summaries_of(connection, [game_id]).get(game_id)) and not found.table.over:
            abandon_in(connection, game_id, "a player was erased")
            if (ended := ended + 1) == _GAMES_AT_A_TIME:
                break
    if not ended:
        # Ending their games has left them things to be told.
        delete_rows_of(connection, player)
        cancel_job(connection, LEAVE_GAMES, player)
    return ended


async def leave_games(context: Context, player: PlayerId) -> None:
    while await context.writer.decide(partial(leave_some_games, player)):
        pass


async def finish_leaving(context: Context, job: Job) -> None:
    await leave_games(context, PlayerId(int(job.key)))


def abandon_game(database: Database, game_id: GameId) -> None:
    database.write(partial(abandon_in, game_id=game_id, reason="the operator ended it"))
