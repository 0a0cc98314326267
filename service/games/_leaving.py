"""Resigns all of a player's games for them, with or without a server, as when they are erased."""

from collections.abc import Mapping
from contextlib import suppress
from functools import partial
from random import Random, SystemRandom

from sqlalchemy import Connection, select

from engines import referee
from engines.table import Exit
from engines.values import GameId, PlayerId, Refusal
from service.base import DamagedGame
from service.games._early_forfeits import is_at_stake, within_allowance
from service.games._ending import abandon_in
from service.games._hosted import HostedGame
from service.games._journal import Journal
from service.games._log import read_game, summaries_of
from service.games._registry import LiveGames
from service.games._seats import STILL_SEATED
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
    uptime_in,
)
from service.players import erased_among

LEAVE_GAMES = JobKind("leave_games", at_once=1)
"""A player's unfinished games are left a few at a time, so that no move waits long."""

_GAMES_AT_A_TIME = 10
_HEAD_START_SECONDS = 30.0
"""Whoever asks for it goes on to do it, and the job is for when they crash."""


def resign_in(
    connection: Connection, hosted_game: HostedGame, game_id: GameId, player: PlayerId, rng: Random
) -> bool:
    """Returns False if they are not in it. Raises DamagedGame, or Conflict if it moves on."""
    journal, stored = Journal(hosted_game, game_id), read_game(connection, game_id)
    for step in journal.follow(stored):
        journal.advance(step)
    if (seat := (table := journal.game.table).seat_of(player)) is None:
        return False
    events = referee.leave(hosted_game.rules, journal.game, seat, Exit.RESIGNED, rng)
    if isinstance(events, Refusal):
        return False
    transaction, journal.at = Transaction.of(connection), stored[-1].at
    if is_at_stake(table, events):
        allowance = transaction.runtime.settings.ratings.early_forfeits
        events = within_allowance(table, events, allowance, transaction.now, connection)
    # No stopwatch is at hand, so a turn that this ends costs no time.
    append, _ = journal.prepare(events, transaction.now, lambda: (0, uptime_in(connection)))
    append_events(connection, [append])
    return True


def owe_leaving(connection: Connection, player: PlayerId) -> None:
    schedule(connection, LEAVE_GAMES, player, after=_HEAD_START_SECONDS)


def leave_some_games(
    hosted: Mapping[str, HostedGame], rng: Random, player: PlayerId, connection: Connection
) -> int:
    """Returns how many they have left. With none, the work is done."""
    unfinished = select(seats.c.game_id, seats.c.kind).filter_by(player_id=player)
    left = 0
    for game_id, kind in connection.execute(unfinished.where(STILL_SEATED)).all():
        left += _leave(connection, hosted.get(kind), game_id, player, rng)
        if left == _GAMES_AT_A_TIME:
            break
    if not left:
        if erased_among(connection, [player]):
            # Leaving their games has given them things to be told.
            delete_rows_of(connection, player)
        cancel_job(connection, LEAVE_GAMES, player)
    return left


def leave_all_games(database: Database, hosted: Mapping[str, HostedGame], player: PlayerId) -> int:
    """It is for a command. Returns how many there were."""
    some = partial(leave_some_games, hosted, SystemRandom(), player)
    return sum(iter(partial(database.write, some), 0))


async def leave_games(context: Context, player: PlayerId) -> None:
    some = partial(leave_some_games, context.part(LiveGames).hosted, context.rng, player)
    while await context.writer.decide(some):
        pass


async def finish_leaving(context: Context, job: Job) -> None:
    await leave_games(context, PlayerId(int(job.key)))


def _leave(
    connection: Connection,
    hosted_game: HostedGame | None,
    game_id: GameId,
    player: PlayerId,
    rng: Random,
) -> bool:
    """A game that cannot be replayed is abandoned, so that it does not stand in the way."""
    if hosted_game is not None:
        with suppress(DamagedGame):
            return resign_in(connection, hosted_game, game_id, player, rng)
    found = summaries_of(connection, [game_id]).get(game_id)
    if unfinished := found is not None and not found.table.over:
        abandon_in(connection, game_id, "a player was removed")
    return unfinished
