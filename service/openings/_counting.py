"""Keeps the explorer's counts. A game's end only notes its id, and a job counts it soon after."""

from collections.abc import Iterator, Sequence
from functools import partial
from heapq import merge
from itertools import groupby

from sqlalchemy import Connection, Table, delete, func, insert, select, true, tuple_

from engines.table import Finished, Status
from service.base import Conflict, Progress, tracked
from service.games import Annulment, GameAppend, games
from service.history import HostedGames
from service.kernel import (
    Append,
    Context,
    Database,
    Job,
    JobKind,
    QueryRunner,
    RetryLater,
    Transaction,
    in_batches,
    schedule,
    stream,
)
from service.openings._tables import backlog, openings
from service.openings._tally import tally

COUNT_OPENINGS = JobKind("count_openings", at_once=1)
GATHERING_SECONDS = 2.0
"""The games that end within this time are counted together."""

_GAMES_IN_A_COMMIT = 20
"""So few that a move in the same commit hardly waits."""
_GAMES_AT_A_TIME = 500
_KEY = len(openings.primary_key)


def note_endings(database: Database, connection: Connection, appends: Sequence[GameAppend]) -> None:
    finished = (a for a in appends if a.state and isinstance(a.table.ending, Finished))
    _note(connection, [(a.id, 1) for a in finished if a.rules is None or a.rules.openings])


def note_annulments(
    database: Database, connection: Connection, appends: Sequence[Append[Annulment]]
) -> None:
    _note(connection, [(a.id, -1 if a.state.annulled else 1) for a in appends if a.state])


async def count_backlog(context: Context, hosted: HostedGames, job: Job) -> None:
    if context.writer.is_crowded:
        raise RetryLater(GATHERING_SECONDS, attempts=0)
    changes, rows = await context.part(QueryRunner).ask(tuple, _next_batch, hosted)
    if changes:
        await context.writer.run(partial(_settle, changes, rows))
        raise RetryLater(0 if len(changes) == _GAMES_IN_A_COMMIT else GATHERING_SECONDS, attempts=0)


def rebuild(log: Connection, database: Database, target: Connection, progress: Progress) -> None:
    """The games that it cannot read, for damage or for lack of their rules, stay in the backlog."""
    hosted = database.runtime.games
    finished = select(games.c.id, 1).filter_by(listed=True, status=Status.FINISHED.value)
    finished = finished.where(~games.c.annulled)
    unknown = finished.where(games.c.kind.not_in(list(hosted)))
    target.execute(delete(backlog))
    target.execute(insert(backlog).from_select(backlog.c.keys(), unknown))
    explored = finished.where(games.c.kind.in_([k for k, g in hosted.items() if g.rules.openings]))
    count = target.scalar(select(func.count()).select_from(explored.subquery())) or 0
    changes = tracked(stream(target, explored), progress, "Counting openings", count)
    for batch in in_batches(changes, _GAMES_AT_A_TIME):
        found = tally(log, hosted, batch)
        _add(target, openings, found.rows())
        database.insert_many(target, backlog, [(game, 1) for game in found.unreadable])


def repair(database: Database, connection: Connection) -> None:
    if connection.scalar(select(true()).select_from(backlog).limit(1)):
        _owe_counting(connection)


def verify(stored: Connection, rebuilt: Connection) -> Iterator[str]:
    """A game that was damaged after it was counted may stay in the counts."""
    hosted = Transaction.of(rebuilt).database.runtime.games
    leeway = rebuilt.execute(select(func.count()).select_from(backlog)).scalar_one()
    uncounted = stream(stored, select(backlog.c.game_id, -backlog.c.change))
    for batch in in_batches(uncounted, _GAMES_AT_A_TIME):
        _add(rebuilt, openings, tally(stored, hosted, batch).rows())
    in_order = select(openings).order_by(*openings.primary_key)
    held = map(tuple, stream(stored, in_order))
    due = ((*row[:_KEY], *(-n for n in row[_KEY:])) for row in stream(rebuilt, in_order))
    wrong = sum(
        any(not 0 <= sum(column) <= leeway for column in list(zip(*rows, strict=True))[_KEY:])
        for _, rows in groupby(merge(held, due), key=lambda row: row[:_KEY])
    )
    if wrong:
        yield f"projection openings: {wrong:,} of its counts differ from the log"


def _note(connection: Connection, changes: Sequence[tuple[int, int]]) -> None:
    if changes:
        _add(connection, backlog, changes)
        _owe_counting(connection)


def _owe_counting(connection: Connection) -> None:
    schedule(connection, COUNT_OPENINGS, "", after=GATHERING_SECONDS, replace=False)


def _next_batch(
    connection: Connection, hosted: HostedGames
) -> tuple[list[tuple[int, ...]], list[tuple[int, ...]]]:
    changes = list(map(tuple, connection.execute(select(backlog).limit(_GAMES_IN_A_COMMIT))))
    return changes, tally(connection, hosted, changes).rows()


def _settle(
    changes: Sequence[tuple[int, ...]], rows: Sequence[tuple[int, ...]], connection: Connection
) -> None:
    these = delete(backlog).where(tuple_(*backlog.c).in_(changes))
    these = these.where(backlog.c.game_id.in_([game for game, _ in changes]))
    if connection.execute(these).rowcount != len(changes):
        raise Conflict("a game was counted or annulled meanwhile")
    _add(connection, openings, rows)


def _add(connection: Connection, table: Table, rows: Sequence[tuple[int, ...]]) -> None:
    """A row whose key is there already is added to that one."""
    key = ", ".join(f'"{column.name}"' for column in table.primary_key)
    counts = (column.name for column in table.c if not column.primary_key)
    sums = ", ".join(f"{name} = {table.name}.{name} + excluded.{name}" for name in counts)
    if rows:
        upsert = f"true ON CONFLICT ({key}) DO UPDATE SET {sums}"
        Transaction.of(connection).database.insert_where(connection, table, rows, upsert)
