"""The jobs that move a tournament on. Each is owed in the transaction that gives it cause."""

from collections.abc import Sequence

from sqlalchemy import Connection, select

from service.base import SECOND
from service.games import GameAppend
from service.kernel import Append, Database, JobKind, cancel_job, schedule
from service.tournaments._engine.events import Began, Cancelled, Created, Left, ResultSet
from service.tournaments._engine.state import Stage, Tournament
from service.tournaments._tables import tournaments

PROGRESS = JobKind("tournament", at_once=8)
"""It does whatever the stream and its games call for, so running it once more is harmless."""
START = JobKind("tournament_start", calendar=True)

DAYS_TO_START = 30
"""A tournament that is to be started by hand lapses after so many."""


def owe_progress(connection: Connection, kind: str, id: int) -> None:
    schedule(connection, PROGRESS.of(kind), id)


def after_games(database: Database, connection: Connection, appends: Sequence[GameAppend]) -> None:
    for append in appends:
        if append.state and (table := append.table).fixture and table.over:
            owe_progress(connection, table.kind, table.fixture.tournament)


def after_wishes(
    database: Database, connection: Connection, appends: Sequence[Append[Tournament]]
) -> None:
    for append in appends:
        tournament = append.state
        assert tournament is not None
        happened = set(map(type, append.events))
        if Created in happened:
            lapses_at = tournament.created_at + DAYS_TO_START * 86_400 * SECOND
            schedule(connection, START, append.id, due=tournament.plan.starts_at or lapses_at)
        if happened & {Began, Cancelled}:
            cancel_job(connection, START, append.id)
        if happened & {Began, Cancelled, Left, ResultSet} and tournament.seeds:
            owe_progress(connection, tournament.plan.kind, append.id)


def restore_jobs(database: Database, connection: Connection) -> None:
    playing = select(*tournaments.c["kind", "id"]).filter_by(status=Stage.PLAYING.value)
    for kind, id in connection.execute(playing).all():
        owe_progress(connection, kind, id)
