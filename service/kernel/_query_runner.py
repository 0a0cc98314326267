"""Answers queries of history: in threads while they are few, and else in worker processes.

A thread shares the interpreter lock with play. A process takes a second to start, and memory.
A server that is behind with its moves refuses queries, so that they are the first to suffer.
"""

from collections.abc import Awaitable, Callable
from functools import partial
from time import perf_counter
from typing import Any, Concatenate, ParamSpec, TypeVar

import trio
from attrs import frozen
from sqlalchemy import Connection

from service.base import built_once
from service.kernel._context import Context
from service.kernel._databases._database import Database, Work
from service.kernel._databases._opening import connect
from service.kernel._reader import Reader

P = ParamSpec("P")
T = TypeVar("T")
U = TypeVar("U")

THREADS = 3
THREAD_SECONDS = 0.5
"""Queries may take so long in threads, after which they go to processes."""
_FORGIVEN_A_SECOND = 0.01
LATE_SECONDS, LATE_PROBES = 0.1, 4
"""One slow turn of the event loop proves nothing, but so many in a row mean a standing queue."""
_LONGEST_RUSH = 20.0


class QueryRunner:
    def __init__(self, context: Context) -> None:
        self.context = context
        self.threads = Reader(context.database, THREADS)
        self.workers = context.workers("history")
        self._database = _Connected(context.settings.db)
        self._deciding = trio.CapacityLimiter(THREADS)
        self._spent, self._spent_at = 0.0, perf_counter()
        self._late_probes = 0
        self._until_calm = trio.lowlevel.ParkingLot()

    def note_lag(self, seconds: float) -> None:
        self._late_probes = self._late_probes + 1 if seconds > LATE_SECONDS else 0
        if not self._late_probes:
            self._until_calm.unpark_all()

    async def wait_for_calm(self) -> None:
        """Those who ask only a few at a time can wait out a rush, rather than be refused for it."""
        with trio.move_on_after(_LONGEST_RUSH):
            while self._late_probes >= LATE_PROBES:
                await self._until_calm.park()

    async def ask(
        self,
        finish: Callable[[T], U],
        query: Callable[Concatenate[Connection, P], T],
        /,
        *arguments: P.args,
        **named: P.kwargs,
    ) -> U:
        """`finish` makes the answer cheap to send back: text, say. Raises WorkerFailed.

        What cannot be pickled, such as a closure, is always run in a thread.
        """
        if self._late_probes >= LATE_PROBES:
            raise self.workers.refusal()
        work: Work[U] = partial(_answer, finish, query, arguments, named)
        async with self._deciding:
            if self._spend(0) < THREAD_SECONDS:
                return await self._timed(partial(self.threads.run, work))
        # The function itself will not do, since a closure is a new one for each request.
        kind = getattr(query, "__qualname__", "")
        return await self._timed(partial(self.run_elsewhere, work, kind))

    async def run_elsewhere(self, work: Work[T], kind: str) -> T:
        """Runs it in a process if it can be pickled. Raises WorkerFailed."""
        job = partial(_read, self._database, work)
        return await self.workers.run(job, kind, partial(self.threads.run, work))

    async def _timed(self, run: Callable[[], Awaitable[U]]) -> U:
        began = perf_counter()
        try:
            return await run()
        finally:
            self._spend(perf_counter() - began)

    def _spend(self, seconds: float) -> float:
        forgiven = (perf_counter() - self._spent_at) * _FORGIVEN_A_SECOND
        self._spent = min(max(self._spent - forgiven, 0) + seconds, 2 * THREAD_SECONDS)
        self._spent_at = perf_counter()
        return self._spent


@frozen
class _Connected:
    """It unpickles as the database."""

    location: str

    def __reduce__(self) -> tuple[Any, ...]:
        return built_once(partial(connect, create=False), self.location)


def _read(database: Database | Any, work: Work[T]) -> T:
    return database.read(work)


def _answer(finish: Any, query: Any, arguments: Any, named: Any, connection: Connection) -> Any:
    return finish(query(connection, *arguments, **named))
