"""Reads off the event loop."""

from typing import TypeVar

import trio

from service.storage.database import Database, Work

T = TypeVar("T")


class Reader:
    """A share of threads and connections, so that one kind of reading cannot starve another."""

    def __init__(self, database: Database, threads: int) -> None:
        self._database = database
        self._threads = trio.CapacityLimiter(threads)

    async def run(self, work: Work[T]) -> T:
        return await trio.to_thread.run_sync(self._database.read, work, limiter=self._threads)
