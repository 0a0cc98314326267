"""What a player comes back to: an ending that they missed, or one of their running games."""

from collections.abc import AsyncGenerator
from contextlib import suppress
from functools import partial
from typing import Any

import trio
from sqlalchemy import Connection, select

from engines import referee
from engines.values import Audience, GameId, PlayerId
from service.base import DamagedGame
from service.games import (
    HostedGame,
    Subscription,
    events,
    forget_told,
    oldest_untold,
    read_game,
    replay_log,
    running_games_of,
)
from service.kernel import Bulk, Context, Work

# A client that has just heard the ending can be back before its acknowledgement of it.
_PAUSES = (0.02, 0.06, 0.2, 0.3)


def has_ended(at: Subscription[Any]) -> bool:
    """Says whether this seat's game is over, or goes on without it."""
    table = at.table
    if isinstance(at.viewer, Audience) or not table.started:
        return False
    return table.over or table.seats[at.viewer].exit is not None


async def missed_ending(context: Context, kind: str, player: PlayerId) -> GameId | None:
    find = Bulk(oldest_untold, player, (kind,))
    game_id = await context.reader.run(find)
    for pause in _PAUSES:
        if game_id is None:
            break
        await trio.sleep(pause)
        # This is not bulk work, which could overtake what this server has marked as told.
        game_id = await context.writer.run(partial(find))
    return game_id


def mark_told(context: Context, game_id: GameId, player: PlayerId) -> None:
    mark: Work[None] = Bulk(forget_told, (player, game_id))
    context.nursery.start_soon(context.writer.insist, mark, game_id)


async def most_pressing(
    context: Context, hosted_game: HostedGame, player: PlayerId
) -> AsyncGenerator[GameId, None]:
    """Yields their running games: those that await their move, longest first; then the latest."""
    read = context.reader.run
    games, others = await read(partial(_by_last_event, hosted_game.rules.kind, player)), []
    for game_id in games:
        # One read each, so that a player with many long games does not hold up the others' reads.
        if len(games) == 1 or await read(partial(_waits_for, hosted_game, game_id, player)):
            yield game_id
        else:
            others.append(game_id)
    for game_id in reversed(others):
        yield game_id


def _by_last_event(kind: str, player: PlayerId, connection: Connection) -> list[GameId]:
    def last_event_at(game: GameId) -> int:
        times = select(events.c.at).where(events.c.game_id == game)
        return connection.scalar(times.order_by(events.c.version.desc()).limit(1)) or 0

    return sorted(running_games_of(connection, kind, player), key=last_event_at)


def _waits_for(
    hosted_game: HostedGame, game_id: GameId, player: PlayerId, connection: Connection
) -> bool:
    game = referee.unopened(hosted_game.rules)
    with suppress(DamagedGame):
        for _, _, after in replay_log(
            hosted_game.rules, hosted_game.codec, read_game(connection, game_id)
        ):
            game = after
        if (seat := game.table.seat_of(player)) is not None:
            return referee.is_waiting_for(hosted_game.rules, game, seat)
    return False
