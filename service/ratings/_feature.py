"""Ratings, as a feature."""

from collections.abc import Iterator, Sequence
from functools import partial

import attrs
from sqlalchemy import Connection, Table, func, select, true

from service.base import Progress, tracked
from service.games import ANNULMENTS, GAMES, GameAppend, games, is_rated, seats, summaries_of
from service.kernel import Context, Database, Feature, Projection, in_batches, stream
from service.ratings import _ladder as ladder
from service.ratings import _meetings as meetings
from service.ratings import _rerating as rerating
from service.ratings import _standings as standings
from service.ratings import _tables as tables
from service.ratings._annulling import ANNUL_PLAYER, annul_owed
from service.ratings._recount import END_OF_TIME, Recount, store_changes

_GAMES_AT_A_TIME = 500
_RATED = select(games.c.id).where(games.c.listed == true(), games.c.rated == true())


async def _start(context: Context) -> None:
    context.jobs.handle(ANNUL_PLAYER, partial(annul_owed, context))
    rerating.handle_jobs(context)


def _rate(database: Database, connection: Connection, appends: Sequence[GameAppend]) -> None:
    """It moves a rated game's end on to after its players' previous results."""
    if rated := [(a, a.state) for a in appends if a.state and is_rated(a.state.table)]:
        summaries = [summary for _, summary in rated]
        after = rerating.counted_through(database, connection, {s.table.kind for s in summaries})
        players = {each.player for summary in summaries for each in summary.table.seats.values()}
        database.lock_players(connection, players)
        ended = standings.record(database, connection, summaries, after)
        for append, summary in rated:
            append.at = ended[summary.id]
            append.state = attrs.evolve(summary, times=attrs.evolve(summary.times, ended=append.at))


def _rebuild(log: Connection, database: Database, target: Connection, progress: Progress) -> None:
    """Ratings depend on order, so games are rated by the time of their end."""
    for kind in target.scalars(_RATED.with_only_columns(games.c.kind).distinct()).all():
        rated, stage = _RATED.where(games.c.kind == kind), f"Rating {kind}"
        any_one = select(func.count()).where(seats.c.game_id == rated.limit(1).scalar_subquery())
        if target.scalar(any_one) == 1:
            count = target.scalar(select(func.count()).select_from(rated.subquery())) or 0
            by_end = (
                row.id for row in stream(target, rated.order_by(games.c.ended_at, games.c.id))
            )
            for ids in in_batches(tracked(by_end, progress, stage, count), _GAMES_AT_A_TIME):
                found = summaries_of(log, ids)
                whole = [found[id] for id in ids if id in found and is_rated(found[id].table)]
                standings.record(database, target, whole)
        else:
            (recount := Recount(kind)).read(target, END_OF_TIME, partial(progress, stage, 0, 0))
            groups = list(recount.players_since(0, target))
            for players in tracked(groups, progress, stage, len(groups)):
                store_changes(database, target, recount.differences(players, target))


def _upgrade(database: Database, connection: Connection) -> None:
    """A migration that changes how games are rated empties the tables, and leaves this to us."""
    if connection.execute(select(tables.standings).limit(1)).first() is None:
        _rebuild(connection, database, connection, lambda *_: None)


def _behind(connection: Connection) -> Sequence[Table]:
    return tables.RATED if rerating.is_rerating(connection) else ()


def _verify(stored: Connection, rebuilt: Connection) -> Iterator[str]:
    if rerating.is_rerating(stored):
        yield from rerating.missing_jobs(stored)
    elif set(stored.execute(ladder.COUNTS)) != set(rebuilt.execute(ladder.COUNTS)):
        yield "projection ladder: its counts differ from the log"


FEATURE = Feature(
    tables=tables.TABLES,
    projections=[
        Projection(GAMES, appends=_rate, early=True),
        Projection(GAMES, states=meetings.record),
        Projection(ANNULMENTS, appends=rerating.owe, states=meetings.follow),
    ],
    start=_start,
    rebuild=_rebuild,
    upgrade=_upgrade,
    verify=_verify,
    behind=_behind,
)
