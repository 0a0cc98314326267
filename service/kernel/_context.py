"""The running kernel: what every feature is given."""

from collections.abc import AsyncIterator, Iterator
from contextlib import asynccontextmanager, contextmanager, suppress
from functools import partial
from random import Random
from typing import Any, TypeVar

import trio
from attrs import Factory, define, field

from service.base import Clock
from service.kernel._cluster._coordination import Coordination
from service.kernel._databases._database import Database, Runtime, Transaction
from service.kernel._features import features
from service.kernel._job_runner import JobRunner
from service.kernel._jobs import JOBS_CHANGED
from service.kernel._notices import LIVE_STREAM, Listener, Notices
from service.kernel._reader import Reader
from service.kernel._uptime import Uptime
from service.kernel._workers import Workers
from service.kernel._writer import Writer
from service.settings import Settings

T = TypeVar("T")

_READERS, _READS_IN_A_BATCH = 2, 500


@define
class Context:
    settings: Settings
    database: Database
    reader: Reader
    writer: Writer
    coordination: Coordination
    clock: Clock
    rng: Random
    nursery: trio.Nursery
    thinking: trio.CapacityLimiter = Factory(lambda: trio.CapacityLimiter(1))
    """Heavy work that cannot be sent to a process has one thread, and so a share of the GIL."""
    stopping: bool = False
    """From now on, a player who leaves does so because of us."""
    thinkers: Workers = field(init=False)
    uptime: Uptime = field(init=False)
    notices: Notices = field(init=False)
    jobs: JobRunner = field(init=False)
    _parts: dict[type, Any] = field(init=False, factory=dict)

    def __attrs_post_init__(self) -> None:
        self.thinkers = self.workers("bots")
        self.uptime = Uptime(self.reader, self.writer, shared=self.database.shared)
        self.notices = Notices(self.reader, self.nursery)
        self.jobs = JobRunner(self.reader, self.writer, self.coordination, self.uptime, self.clock)

    def workers(self, name: str) -> Workers:
        pool = self.settings.workers
        return Workers(name, pool.processes, pool.queue, self.thinking)

    def provide(self, part: T) -> T:
        """Lets other features and the adapters find a running part by its class."""
        self._parts[type(part)] = part
        return part

    def part(self, of_class: type[T]) -> T:
        found: T = self._parts[of_class]
        return found

    @contextmanager
    def listening_for_writes(self, hear: Listener) -> Iterator[None]:
        """`hear` is given the live streams that any server writes to, or None if any may be.

        With nobody listening, a move costs nothing more.
        """
        self.writer.listeners.append(hear)
        try:
            with self.notices.listening(LIVE_STREAM, hear):
                yield
        finally:
            self.writer.listeners.remove(hear)

    async def start(self) -> None:
        """Starts the kernel, then each feature, and then the jobs that they handle."""
        coordination, nursery = self.coordination, self.nursery
        on_commit = partial(self._on_commit, trio.lowlevel.current_trio_token())
        self.database.runtime = Runtime(self.settings, self.clock, self.uptime.stamp, on_commit)
        coordination.on_news = partial(self.notices.deliver, LIVE_STREAM)
        coordination.on_notice = self.notices.hear
        self.notices.follow(JOBS_CHANGED, self.jobs.wake)
        await self.notices.start(lambda: coordination.has_peers)
        await coordination.start(nursery)
        await self.uptime.start(nursery)
        nursery.start_soon(self.thinkers.serve)
        for feature in features():
            if feature.start:
                await feature.start(self)
        nursery.start_soon(self.jobs.serve, nursery)

    def begin_stopping(self) -> None:
        self.stopping = self.jobs.stopped = True
        self.thinkers.stop()

    def _on_commit(self, loop: trio.lowlevel.TrioToken, transaction: Transaction) -> None:
        """It is called in the thread that has committed."""
        if transaction.notices or transaction.jobs or transaction.finished_jobs:
            with suppress(trio.RunFinishedError):
                loop.run_sync_soon(self._follow_commit, transaction)

    def _follow_commit(self, transaction: Transaction) -> None:
        if not self.stopping:
            self.jobs.note_commit(transaction)
            for topic, subjects in transaction.notices.items():
                self.notices.deliver(topic, subjects)


@asynccontextmanager
async def open_context(
    settings: Settings, database: Database, rng: Random, clock: Clock
) -> AsyncIterator[Context]:
    """The caller starts it. On the way out, every commit that was asked for is finished."""
    reader, writer = Reader(database, _READERS, _READS_IN_A_BATCH), Writer(database)
    coordination = _coordination(settings, database, reader, writer, clock)
    try:
        async with trio.open_nursery() as foundation:
            foundation.start_soon(writer.serve)
            try:
                async with trio.open_nursery() as nursery:
                    context = Context(
                        settings, database, reader, writer, coordination, clock, rng, nursery
                    )
                    try:
                        yield context
                    finally:
                        context.begin_stopping()
                    nursery.cancel_scope.cancel()
            finally:
                writer.stop()
    finally:
        database.runtime = Runtime(settings)
        with trio.CancelScope(shield=True):
            await coordination.stop()


def _coordination(
    settings: Settings, database: Database, reader: Reader, writer: Writer, clock: Clock
) -> Coordination:
    if not database.shared:
        return Coordination(clock)
    # They are imported late, because the driver is an extra.
    from service.kernel._cluster._cluster import Cluster
    from service.kernel._databases._postgres import PostgresDatabase

    assert isinstance(database, PostgresDatabase)
    return Cluster(database, reader, writer, clock, settings.lease)
