"""Makes the projections anew from the log."""

from collections.abc import Mapping

import attrs
from sqlalchemy import Connection, delete, func, select

from service.base import Progress, tracked
from service.games import GAMES, HostedGame, games
from service.kernel import (
    Database,
    NoExport,
    adopt_uptime_of_jobs,
    declared_tables,
    features,
    in_batches,
    projections_of,
)

_STREAMS_AT_A_TIME = 500


def rebuild_projections(
    database: Database, progress: Progress, hosted: Mapping[str, HostedGame] | None = None
) -> int:
    """It does all or nothing, with no server running. Returns the number of games.

    Without the `hosted` games, what needs their rules is left for the next server to do.
    """
    lend_rules(database, hosted or {})
    with database.writing_alone() as connection:
        expected = count_games(connection)
        for each in declared_tables():
            if each.export in (NoExport.PROJECTION, NoExport.DERIVED):
                connection.execute(delete(each.table))
        derive_all(database, connection, progress, expected)
        return count_games(connection)


def lend_rules(database: Database, hosted: Mapping[str, HostedGame]) -> None:
    database.runtime = attrs.evolve(database.runtime, games=hosted)


def count_games(connection: Connection) -> int:
    return connection.scalar(select(func.count()).select_from(games)) or 0


def derive_all(database: Database, connection: Connection, progress: Progress, games: int) -> None:
    """Fills all that an export leaves out."""
    project_log(connection, database, connection, progress, games)
    adopt_uptime_of_jobs(connection)
    for feature in features():
        if feature.repair:
            feature.repair(database, connection)


def project_log(
    source: Connection, database: Database, target: Connection, progress: Progress, expected: int
) -> None:
    """Fill the empty projections of `target`, which is `database`'s, from the log of `source`."""
    for kind in dict.fromkeys(
        each.stream for f in features() for each in f.projections if each.states
    ):
        states = kind.scan(source)
        states = tracked(states, progress, "Listing", expected) if kind is GAMES else states
        for batch in in_batches(states, _STREAMS_AT_A_TIME):
            for projection in projections_of(kind):
                if projection.states:
                    projection.states(database, target, batch)
    for feature in features():
        if feature.rebuild:
            feature.rebuild(source, database, target, progress)
