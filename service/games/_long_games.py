"""Loads a very long game in a worker process, since replaying it here would hold up every move."""

from functools import partial

import attrs
from sqlalchemy import Connection

from engines.table import Seated
from engines.values import GameId
from service.games._hosted import HostedGame, Imported
from service.games._journal import Journal
from service.games._updates import HeadStart, LogUpdate, read_updates
from service.kernel import Context, QueryRunner, in_batches

_LEFT_TO_FOLLOW = 100
"""The last events are followed as any others are, for what a table notes of recent ones."""


async def read_long_game(context: Context, journal: Journal) -> LogUpdate:
    """Raises WorkerFailed, StorageError or DamagedGame."""
    replay = partial(_replay, Imported(journal.hosted_game.plain_rules), journal.game_id)
    return await context.part(QueryRunner).run_elsewhere(replay, "load")


def _replay(rules: Imported, game_id: GameId, connection: Connection) -> LogUpdate:
    journal, seated = Journal(HostedGame(rules.rules), game_id), {}
    update = read_updates({game_id: journal.version}, connection, whole=True)[game_id]
    for rows in in_batches(update.events[:-_LEFT_TO_FOLLOW]):
        if not (steps := journal.follow(rows)):
            return attrs.evolve(update, events=[])
        for step in steps:
            journal.advance(step)
            if isinstance(event := step[0], Seated):
                seated[event.seat] = update.players[event.player]
    start = HeadStart(journal.game, journal.times, journal.version, seated)
    return attrs.evolve(update, events=update.events[-_LEFT_TO_FOLLOW:], head_start=start)
