"""Group commit: everything that is waiting is stored in one transaction, off the event loop.

There is no batching timer. A batch is whatever arrived while the previous one was being stored.
"""

from collections.abc import Callable, Collection
from contextlib import suppress
from functools import partial
from math import inf
from time import perf_counter
from typing import Any, TypeAlias, TypeVar, cast

import structlog
import trio
from attrs import define
from sqlalchemy import Connection
from trio.lowlevel import Abort, Task

from service.base import AdjournError, Conflict, StorageError
from service.kernel import _metrics as metrics
from service.kernel._bulk import run_all
from service.kernel._databases._database import Database, Work
from service.kernel._streams import Append, Project, append_events, project

T = TypeVar("T")
Fence: TypeAlias = Callable[[Connection, Collection[int]], None]
"""It opens each transaction, given the streams touched, and raises StorageError to forbid it."""

RETRY_SECONDS = 1.0
_ATTEMPTS = 50
_CROWD = 16

log = structlog.get_logger()


@define
class _Write:
    task: Task
    stream_id: int | None
    append: Append[Any] | None
    work: Work[Any] | None
    result: Any = None
    error: Exception | None = None


def _refuse_to_abort(_: object) -> Abort:
    return Abort.FAILED


class Writer:
    def __init__(self, database: Database, project: Project = project) -> None:
        self.fence: Fence | None = None
        self.listeners: list[Callable[[Collection[int]], None]] = []
        """Each is told the streams of every batch, as the fence tells other servers."""
        self.failures = 0
        """It says how many batches have failed, any of which may have been stored all the same."""
        self.failed_at = -inf
        self.busy_since = inf
        """It says when the batch that is being stored began. Both times are by `perf_counter`."""
        self.is_crowded = False
        """Whether the last batch was a large one. Work that can wait should."""
        self._database = database
        self._project = project
        self._waiting: list[_Write] = []
        self._idle = trio.lowlevel.ParkingLot()
        self._thread = trio.CapacityLimiter(1)
        self._stopping = False

    async def write(
        self, stream_id: int | None, append: Append[Any] | None, work: Work[Any] | None = None
    ) -> Any:
        """Store both or neither, and return the work's result once that is on disk.

        Raises Conflict or StorageError. It cannot be cancelled: whoever asked for a commit must
        be there to apply it.
        """
        if self._stopping:
            raise StorageError("the server is stopping")
        write = _Write(trio.lowlevel.current_task(), stream_id, append, work)
        if not self._waiting:
            self._idle.unpark()
        self._waiting.append(write)
        await trio.lowlevel.wait_task_rescheduled(_refuse_to_abort)
        if write.error is not None:
            raise write.error
        return write.result

    async def run(self, work: Work[T], stream_id: int | None = None) -> T:
        return cast(T, await self.write(stream_id, None, work))

    async def decide(self, work: Work[T]) -> T:
        """Run work that reads before it writes, again if another server gets in between."""
        for _ in range(_ATTEMPTS):
            with suppress(Conflict):
                return await self.run(work)
        return await self.run(work)

    async def insist(self, work: Work[object], stream_id: int | None = None) -> None:
        """Run work that may safely be repeated until it has been stored."""
        while True:
            try:
                await self.run(work, stream_id)
                return
            except AdjournError:
                await trio.sleep(RETRY_SECONDS)

    async def between_batches(self, job: Callable[[], None]) -> None:
        """Run a job in the writer's thread."""
        await trio.to_thread.run_sync(job, limiter=self._thread)

    def fail_waiting(self, reason: str) -> None:
        batch, self._waiting = self._waiting, []
        for write in batch:
            write.error = StorageError(reason)
            trio.lowlevel.reschedule(write.task)

    def stop(self) -> None:
        self._stopping = True
        self._idle.unpark()

    async def serve(self) -> None:
        """Runs until `stop`, and then until nothing is waiting."""
        with trio.CancelScope(shield=True):
            while self._waiting or not self._stopping:
                if not self._waiting:
                    await self._idle.park()
                    continue
                batch, self._waiting = self._waiting, []
                began = self.busy_since = perf_counter()
                await self.between_batches(partial(self._store, batch, self.fence))
                self.busy_since, self.is_crowded = inf, len(batch) >= _CROWD
                for write in batch:
                    trio.lowlevel.reschedule(write.task)
                for hear in self.listeners:
                    hear({write.stream_id for write in batch if write.stream_id is not None})
                metrics.COMMIT_SECONDS.observe(perf_counter() - began)
                metrics.BATCH_SIZE.observe(len(batch))

    def _store(self, batch: list[_Write], fence: Fence | None) -> None:
        try:
            with self._database.writing() as connection:
                self._execute(connection, batch, fence)
            return
        except StorageError as error:
            # The outcome may be unknown, so nothing is tried again.
            self.failures += 1
            self.failed_at = perf_counter()
            log.error("commit failed", writes=len(batch), reason=str(error))
            for write in batch:
                write.error = StorageError(str(error))
            return
        except Exception as error:
            if len(batch) == 1:
                batch[0].error = error
                return
        # A conflict or a bug, and rolled back. Halving finds whose it is, and spares the rest.
        self._store(batch[: len(batch) // 2], fence)
        self._store(batch[len(batch) // 2 :], fence)

    def _execute(self, connection: Connection, batch: list[_Write], fence: Fence | None) -> None:
        if fence is not None:
            fence(connection, {write.stream_id for write in batch if write.stream_id is not None})
        working = [(write, write.work) for write in batch if write.work is not None]
        results = run_all(connection, [work for _, work in working])
        for (write, _), result in zip(working, results, strict=True):
            write.result = result
        appends = [write.append for write in batch if write.append]
        append_events(connection, appends, announce=False, project=self._project)
