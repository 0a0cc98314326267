"""Reads off the event loop. As with commits, all that wait share one thread and one transaction."""

from collections import deque
from collections.abc import Sequence
from copy import copy
from typing import Any, TypeVar, cast

import trio
from attrs import define
from sqlalchemy import Connection
from trio.lowlevel import Abort, Task

from service.kernel._bulk import Bulk, run_all
from service.kernel._databases._database import Database, Work

T = TypeVar("T")


@define
class _Read:
    task: Task | None
    """It is None once it has been cancelled."""
    work: Work[Any]
    result: Any = None
    error: Exception | None = None

    def abort(self, _: object) -> Abort:
        self.task = None
        return Abort.SUCCEEDED


class Reader:
    """A share of threads and connections, so that one kind of reading cannot starve another.

    A read waits for all of its `batch`, so slow ones should go singly.
    """

    def __init__(self, database: Database, threads: int, batch: int = 1) -> None:
        self.database = database
        self._threads = trio.CapacityLimiter(threads)
        self._batch = batch
        self._waiting: deque[_Read] = deque()
        self._servers = 0

    async def run(self, work: Work[T]) -> T:
        """It sees all that was committed before the call. It may be run more than once."""
        read = _Read(trio.lowlevel.current_task(), work)
        if len(self._waiting) % self._batch == 0 and self._servers < self._threads.total_tokens:
            self._servers += 1
            trio.lowlevel.spawn_system_task(self._serve)
        self._waiting.append(read)
        await trio.lowlevel.wait_task_rescheduled(read.abort)
        if read.error is not None:
            raise read.error
        return cast(T, read.result)

    async def _serve(self) -> None:
        while self._waiting:
            taken = (self._waiting.popleft() for _ in range(min(len(self._waiting), self._batch)))
            # Plain reads first, or they would split the bulk ones.
            batch = sorted((r for r in taken if r.task), key=lambda r: isinstance(r.work, Bulk))
            try:
                if batch:
                    await trio.to_thread.run_sync(self._read, batch, limiter=self._threads)
            except RuntimeError as no_thread:
                _fail(batch, no_thread)
            for read in batch:
                if read.task is not None:
                    trio.lowlevel.reschedule(read.task)
        self._servers -= 1

    def _read(self, batch: Sequence[_Read]) -> None:
        connected = False

        def run(connection: Connection) -> list[Any]:
            nonlocal connected
            connected = True
            return run_all(connection, [read.work for read in batch])

        try:
            read = self.database.read
            results = read(run) if len(batch) > 1 else [read(batch[0].work)]
        except Exception as error:
            if not connected:
                _fail(batch, error)
                return
        else:
            for each, result in zip(batch, results, strict=True):
                each.result = result
            return
        # Halving finds whose failure it is, and spares the rest.
        self._read(batch[: len(batch) // 2])
        self._read(batch[len(batch) // 2 :])


def _fail(batch: Sequence[_Read], error: Exception) -> None:
    for read in batch:
        read.error = error if len(batch) == 1 else copy(error)
