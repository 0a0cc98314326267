"""Work that is owed. A job is a row, written in the transaction that causes it."""

from collections import defaultdict
from collections.abc import Collection
from dataclasses import dataclass
from typing import Any, Self

import attrs
import orjson
from attrs import frozen
from sqlalchemy import Connection, case, delete, func, select

from service.base import SECOND, random_id
from service.kernel._databases._database import Transaction, in_batches
from service.kernel._notices import Topic, post
from service.kernel._tables import jobs
from service.kernel._uptime import advance_uptime, read_uptime

JOBS_CHANGED = Topic[Any]("jobs")
_LATE_SECONDS = 60
_LONGEST_UPTIME = 10**14
"""Three thousand years of it are less than any time of day, which tells the two apart."""


@frozen
class JobKind:
    """Due times are in milliseconds of uptime, which neither downtime nor the wall clock moves."""

    name: str
    at_once: int = 50
    """It says how many one server runs at a time."""
    charges: bool = False
    """A player can lose by it, so it runs only once a write has proved that we were up."""
    calendar: bool = False
    """Its due times are times of day instead, in microseconds."""

    def of(self, variant: str) -> Self:
        """Returns a kind of its own, for work that only some servers can do."""
        return attrs.evolve(self, name=f"{self.name}:{variant}")

    def due_after(self, seconds: float, uptime: int, now: int) -> int:
        return now + round(seconds * SECOND) if self.calendar else uptime + round(seconds * 1000)


class Superseded(Exception):
    """The job has been done, cancelled or scheduled anew since it was read."""


class RetryLater(Exception):
    """A handler raises it to be run again after so many seconds."""

    def __init__(self, seconds: float, attempts: int | None = None) -> None:
        self.seconds, self.attempts = seconds, attempts
        """Without `attempts`, this one counts as one more that has failed."""


@frozen
class Job:
    kind: JobKind
    key: str
    due: int
    token: int
    """It is new each time that the job is scheduled."""
    attempts: int
    """It says how many tries have failed."""
    payload: Any

    def finish(self, connection: Connection) -> None:
        """Call it in the transaction that does the work, which is then done once at most."""
        this = delete(jobs).filter_by(kind=self.kind.name, key=self.key, token=self.token)
        if not connection.execute(this).rowcount:
            raise Superseded
        Transaction.of(connection).finished_jobs.add((self.kind.name, self.key))


@dataclass(frozen=True)
class JobBacklog:
    kind: str
    owed: int
    overdue: int
    failing: int


def schedule(
    connection: Connection,
    kind: JobKind,
    key: object,
    *,
    after: float = 0,
    due: int | None = None,
    payload: object = None,
    replace: bool = True,
) -> None:
    """Owes a job, `after` so many seconds or at `due`. Key and payload hold nothing personal.

    There is one job for each kind and key. Without `replace`, one that is there keeps its time and
    payload, and is only sure to run once more.
    """
    transaction, uptime = Transaction.of(connection), uptime_in(connection)
    due = kind.due_after(after, uptime, transaction.now) if due is None else due
    row = due, uptime, random_id(), 0, orjson.dumps(payload).decode(), None
    transaction.jobs[kind, str(key)] = row, replace
    transaction.before_commit[_store] = None


def cancel_job(connection: Connection, kind: JobKind, key: object) -> None:
    transaction = Transaction.of(connection)
    transaction.jobs[kind, str(key)] = None
    transaction.before_commit[_store] = None


def due_times(connection: Connection, kind: JobKind, keys: Collection[object]) -> dict[str, int]:
    """Returns when those of these jobs that are owed fall due, by their keys as text."""
    owed = select(jobs.c.key, jobs.c.due).filter_by(kind=kind.name)
    rows = connection.execute(owed.where(jobs.c.key.in_(list(map(str, keys))))) if keys else ()
    return {row.key: row.due for row in rows}


def uptime_in(connection: Connection) -> int:
    """Returns the uptime of this transaction.

    A command knows only the last that a server stored.
    """
    transaction = Transaction.of(connection)
    if transaction.uptime is None:
        measure = transaction.runtime.uptime
        transaction.uptime = measure() if measure else read_uptime(connection)
    return transaction.uptime


def adopt_uptime_of_jobs(connection: Connection) -> None:
    """Without this after an import, jobs would lie as far ahead as the old uptime was long."""
    advance_uptime(connection.scalar(select(func.max(jobs.c.set_at))) or 0, connection)


def job_backlogs(connection: Connection, uptime: int, now: int) -> list[JobBacklog]:
    """A job is overdue once it has been due for a minute."""
    late = case(
        (jobs.c.due > _LONGEST_UPTIME, jobs.c.due < now - _LATE_SECONDS * SECOND),
        else_=jobs.c.due < uptime - _LATE_SECONDS * 1000,
    )
    counts = func.count(), func.count().filter(late), func.count().filter(jobs.c.attempts > 0)
    by_kind = select(jobs.c.kind, *counts).group_by(jobs.c.kind).order_by(jobs.c.kind)
    return [JobBacklog(*row) for row in connection.execute(by_kind)]


def _store(connection: Connection) -> None:
    """Stores all of a transaction's jobs at once, in an order in which servers do not deadlock."""
    transaction = Transaction.of(connection)
    database, rows, cancelled = transaction.database, defaultdict(list), defaultdict(list)
    for (kind, key), change in sorted(transaction.jobs.items(), key=_by_kind_and_key):
        if change is None:
            cancelled[kind.name].append(key)
        else:
            rows[change[1]].append((kind.name, key, *change[0]))
    for name, keys in cancelled.items():
        for some in in_batches(keys):
            connection.execute(delete(jobs).where(jobs.c.kind == name, jobs.c.key.in_(some)))
    for replace, of_mode in rows.items():
        columns = ("due", "set_at", "token", "attempts", "payload") if replace else ("token",)
        changes = ", ".join(f"{name} = excluded.{name}" for name in columns)
        upsert = f'true ON CONFLICT (kind, "key") DO UPDATE SET {changes}'
        database.insert_where(connection, jobs, of_mode, upsert)
    if rows and not transaction.runtime.serves:
        post(connection, JOBS_CHANGED)
    elif rows and not database.shared:
        # A lone server stores its uptime only when it must.
        advance_uptime(uptime_in(connection), connection)


def _by_kind_and_key(item: tuple[tuple[JobKind, str], object]) -> tuple[str, str]:
    (kind, key), _ = item
    return kind.name, key
