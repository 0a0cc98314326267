"""Ratings, as a feature."""

from collections.abc import Iterator, Sequence
from functools import partial

import attrs
from sqlalchemy import Connection, func, select, true

from service.base import Progress, tracked
from service.games import ANNULMENTS, GAMES, GameAppend, games, is_rated, summaries_of
from service.kernel import Context, Database, Feature, Projection, in_batches, stream
from service.ratings import _ladder as ladder
from service.ratings import _meetings as meetings
from service.ratings import _standings as standings
from service.ratings._annulling import ANNUL_PLAYER, annul_owed
from service.ratings._tables import TABLES

_GAMES_AT_A_TIME = 500
_RATED = select(games.c.id).where(games.c.rated == true())


def _rate(database: Database, connection: Connection, appends: Sequence[GameAppend]) -> None:
    """It moves a rated game's end on to after its players' previous results."""
    if rated := [(a, a.state) for a in appends if a.state and is_rated(a.state.table)]:
        players = {each.player for _, summary in rated for each in summary.table.seats.values()}
        database.lock_players(connection, players)
        ended = standings.record(database, connection, [summary for _, summary in rated])
        for append, summary in rated:
            append.at = ended[summary.id]
            append.state = attrs.evolve(summary, times=attrs.evolve(summary.times, ended=append.at))


def _rebuild(log: Connection, database: Database, target: Connection, progress: Progress) -> None:
    """Ratings depend on order, so games are rated by the time of their end."""
    count = target.scalar(select(func.count()).select_from(_RATED.subquery())) or 0
    by_end = (row.id for row in stream(target, _RATED.order_by(games.c.ended_at, games.c.id)))
    for ids in in_batches(tracked(by_end, progress, "Rating", count), _GAMES_AT_A_TIME):
        found = summaries_of(log, ids)
        standings.record(database, target, [found[game_id] for game_id in ids])


def _verify(stored: Connection, rebuilt: Connection) -> Iterator[str]:
    if set(stored.execute(ladder.COUNTS)) != set(rebuilt.execute(ladder.COUNTS)):
        yield "projection ladder: its counts differ from the log"


async def _start(context: Context) -> None:
    context.jobs.handle(ANNUL_PLAYER, partial(annul_owed, context))


FEATURE = Feature(
    tables=TABLES,
    projections=[
        Projection(GAMES, appends=_rate, early=True),
        Projection(GAMES, states=meetings.record),
        Projection(ANNULMENTS, states=meetings.follow),
    ],
    start=_start,
    rebuild=_rebuild,
    verify=_verify,
)
