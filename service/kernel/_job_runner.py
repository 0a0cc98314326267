"""Runs each job when it is due. One server has it at a time, and another takes over."""

from collections.abc import Awaitable, Callable, Mapping, Sequence
from functools import cached_property, partial
from math import inf
from typing import Any, TypeAlias

import orjson
import structlog
import trio
from sqlalchemy import Connection, Executable, bindparam, delete, func, select, update

from service.base import SECOND, AdjournError, Clock
from service.kernel._cluster._coordination import Coordination
from service.kernel._databases._database import Transaction
from service.kernel._jobs import Job, JobKind, RetryLater, Superseded, uptime_in
from service.kernel._reader import Reader
from service.kernel._tables import jobs
from service.kernel._uptime import Uptime
from service.kernel._writer import Writer

POLL_SECONDS = 5.0
"""It is the most that a job is late, if another server scheduled it with less than this to go."""
FIRST_PAUSE, LONGEST_PAUSE = 1.0, 600.0

Handler: TypeAlias = Callable[[Job], Awaitable[None]]

_FREE = (jobs.c.kind == bindparam("of")) & (
    func.coalesce(jobs.c.server_id, bindparam("server")) == bindparam("server")
)
_DUE = select(jobs).where(_FREE, jobs.c.due <= bindparam("now")).order_by(jobs.c.due, jobs.c.key)
_NEXT = select(func.min(jobs.c.due)).where(
    jobs.c.kind == bindparam("of"), jobs.c.due > bindparam("now")
)

log = structlog.get_logger()


def pause_after(attempts: int) -> float:
    """Returns the seconds until the next try, after so many earlier failures."""
    return min(FIRST_PAUSE * 2.0 ** min(attempts, 30), LONGEST_PAUSE)


class JobRunner:
    def __init__(
        self,
        reader: Reader,
        writer: Writer,
        coordination: Coordination,
        uptime: Uptime,
        clock: Clock,
    ) -> None:
        self._reader, self._writer, self._coordination = reader, writer, coordination
        self._uptime, self._clock = uptime, clock
        self._handlers: dict[JobKind, Handler] = {}
        self._running: dict[JobKind, dict[str, Job]] = {}
        self._settled: set[tuple[str, str]] = set()
        """A transaction of this server has changed or removed the rows of these running jobs."""
        self._ended: set[tuple[JobKind, str]] = set()
        """These jobs have ended since the last look began, which may still have seen them."""
        self._woken, self._wakes_at, self._noted_at = trio.Event(), inf, -inf
        self.stopped = False

    def handle(self, kind: JobKind, handler: Handler) -> None:
        """Call before `serve`. A job is done if its handler returns, and tried again if it raises.

        A crash can fall between the work and that, unless the handler calls `Job.finish`.
        """
        self._handlers[kind], self._running[kind] = handler, {}

    def note_commit(self, transaction: Transaction) -> None:
        self._settled.update(transaction.finished_jobs)
        for (kind, key), change in transaction.jobs.items():
            if key in self._running.get(kind, ()):
                self._settled.add((kind.name, key))
            elif change and trio.current_time() + self._until(kind, change[0][0]) < self._wakes_at:
                self._woken.set()

    async def wake(self, _: object = None) -> None:
        self._woken.set()

    async def serve(self, nursery: trio.Nursery) -> None:
        while self._handlers and not self.stopped:
            self._woken, self._wakes_at = trio.Event(), inf
            try:
                with self._uptime.watched():
                    pause = await self._start_those_due(nursery)
            except AdjournError as error:
                log.debug("cannot read the jobs", reason=str(error))
                # Slow clocks may be running, and only a failed write stops them.
                await self._uptime.note()
                pause = FIRST_PAUSE
            self._wakes_at = trio.current_time() + pause
            with trio.move_on_at(self._wakes_at):
                await self._woken.wait()

    async def _start_those_due(self, nursery: trio.Nursery) -> float:
        """Returns the seconds until the next look."""
        self._ended.clear()
        server, nows = self._coordination.server_id, {k: self._now(k) for k in self._handlers}
        found, upcoming = await self._reader.run(partial(self._look, server, nows))
        if any(job.kind.charges for job in found) or (
            any(kind.charges for kind in upcoming)
            and trio.current_time() - self._noted_at > POLL_SECONDS - FIRST_PAUSE
        ):
            await self._uptime.note()
            self._noted_at = trio.current_time()
        due = [job for job in found if self._may_start(job)]
        if due and self._coordination.shared:
            due = await self._writer.run(partial(_claim, server, due))
        for job in due:
            if len(self._running[job.kind]) < job.kind.at_once and not self.stopped:
                self._running[job.kind][job.key] = job
                self._settled.discard((job.kind.name, job.key))
                nursery.start_soon(self._run, job, server)
        waits = [self._until(kind, time) for kind, time in upcoming.items()]
        waits += [wait for job in found if (wait := self._until(job.kind, job.due)) > 0]
        return max(min([POLL_SECONDS, *waits]), 0.001)

    def _may_start(self, job: Job) -> bool:
        return (
            job.key not in self._running[job.kind]
            and (job.kind, job.key) not in self._ended
            and job.due <= self._now(job.kind)
        )

    def _look(
        self, server: int, nows: Mapping[JobKind, int], connection: Connection
    ) -> tuple[list[Job], dict[JobKind, int]]:
        """Returns the jobs that are due, and for each kind when the next one will be."""
        found, upcoming = [], {}
        for kind, first in zip(nows, connection.execute(self._firsts).one(), strict=True):
            if first is not None and first <= nows[kind]:
                asked = {"of": kind.name, "now": nows[kind], "server": server}
                found += [
                    _job(kind, r) for r in connection.execute(_DUE.limit(kind.at_once), asked)
                ]
                first = connection.scalar(_NEXT, asked)
            if first is not None:
                upcoming[kind] = first
        return found, upcoming

    @cached_property
    def _firsts(self) -> Executable:
        firsts = (select(func.min(jobs.c.due)).filter_by(kind=k.name) for k in self._handlers)
        return select(*(first.scalar_subquery() for first in firsts))

    async def _run(self, job: Job, server: int) -> None:
        pause, attempts, name = None, job.attempts + 1, (job.kind.name, job.key)
        try:
            await self._handlers[job.kind](job)
        except Superseded:
            pass
        except RetryLater as later:
            pause, attempts = later.seconds, attempts if later.attempts is None else later.attempts
        except AdjournError as error:
            if self.stopped:
                return
            pause = pause_after(job.attempts)
            log.warning("a job must wait", kind=job.kind.name, key=job.key, reason=str(error))
        except Exception:
            pause = pause_after(job.attempts)
            log.exception("a job failed", kind=job.kind.name, key=job.key)
        if pause is not None or name not in self._settled or self._coordination.shared:
            await self._writer.insist(partial(_settle, job, server, pause, attempts))
        del self._running[job.kind][job.key]
        self._settled.discard(name)
        self._ended.add((job.kind, job.key))
        self._woken.set()

    def _now(self, kind: JobKind) -> int:
        return self._clock() if kind.calendar else self._uptime.stamp()

    def _until(self, kind: JobKind, due: int) -> float:
        return (due - self._now(kind)) / (SECOND if kind.calendar else 1000)


def _job(kind: JobKind, row: Any) -> Job:
    try:
        payload = orjson.loads(row.payload)
    except ValueError:
        # Damage must fail that job's handler alone, and not the look for all jobs.
        payload = None
    return Job(kind, row.key, row.due, row.token, row.attempts, payload)


def _claim(server: int, wanted: Sequence[Job], connection: Connection) -> list[Job]:
    claimed = []
    for kind in {job.kind: None for job in wanted}:
        of_kind = [job for job in wanted if job.kind == kind]
        free = select(jobs.c.key).where(
            _FREE,
            jobs.c.key.in_([job.key for job in of_kind]),
            jobs.c.due <= max(job.due for job in of_kind),
        )
        take = update(jobs).where(
            jobs.c.kind == kind.name, jobs.c.key.in_(free.with_for_update(skip_locked=True))
        )
        asked = {"of": kind.name, "server": server}
        rows = connection.execute(take.values(server_id=server).returning(jobs), asked)
        claimed += [_job(kind, row) for row in rows]
    return claimed


def _settle(
    job: Job, server: int, pause: float | None, attempts: int, connection: Connection
) -> None:
    """Leaves alone a job that has been scheduled anew meanwhile."""
    this, transaction = {"kind": job.kind.name, "key": job.key}, Transaction.of(connection)
    if pause is None:
        connection.execute(delete(jobs).filter_by(**this, token=job.token))
    else:
        due = job.kind.due_after(pause, uptime_in(connection), transaction.now)
        later = update(jobs).values(due=due, attempts=attempts)
        connection.execute(later.filter_by(**this, due=job.due))
    if transaction.database.shared:
        connection.execute(update(jobs).filter_by(**this, server_id=server).values(server_id=None))
