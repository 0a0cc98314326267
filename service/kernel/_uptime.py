"""The time that players can be charged: it passes only while a move could be stored.

It is measured on a monotonic clock, and noted in the database, where the next server takes it up.
A crash, an outage or a frozen process adds nothing to it, nor does a step of the wall clock.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from functools import partial
from time import perf_counter

import trio
from sqlalchemy import Connection, bindparam, select, update

from service.base import AdjournError
from service.kernel._reader import Reader
from service.kernel._tables import uptime
from service.kernel._writer import Writer

TICK_SECONDS = 1.0
STALL_SECONDS = 3.0
"""A tick that takes longer, by the process or by the database, is downtime."""
_ROUNDING = 0.001
_ADVANCE = update(uptime).where(uptime.c.at < bindparam("now")).values(at=bindparam("now"))


def read_uptime(connection: Connection) -> int:
    return connection.scalar(select(uptime.c.at)) or 0


def advance_uptime(now: int, connection: Connection) -> int:
    """Returns the stored uptime, which another server may have taken further."""
    connection.execute(_ADVANCE, {"now": now})
    return read_uptime(connection)


class Uptime:
    def __init__(self, reader: Reader, writer: Writer, *, shared: bool) -> None:
        self._reader, self._writer, self._shared = reader, writer, shared
        self._seconds = self._offset = 0.0
        # Trio's own function would not answer the writer's thread.
        self._now = trio.lowlevel.current_clock().current_time
        self._ticked_at, self._really_ticked_at = self._now(), perf_counter()
        self._failures = writer.failures
        self._down = False
        self._waiters = self._notes = self._marked = 0
        self._noting = trio.Lock()

    async def start(self, nursery: trio.Nursery) -> None:
        self._adopt(await self._reader.run(read_uptime))
        nursery.start_soon(self._keep_ticking)

    def seconds(self) -> float:
        """This server's own. When it finds that it has been down, it goes back a moment."""
        stalled = perf_counter() - self._really_ticked_at > STALL_SECONDS
        if stalled or self._down or self._failures != self._writer.failures:
            return self._seconds
        return self._seconds + self._now() - self._ticked_at

    def stamp(self) -> int:
        """Returns the uptime of all servers, past and present, in milliseconds."""
        return max(round((self.seconds() + self._offset) * 1000), self._marked)

    def mark(self) -> int:
        """Returns a stamp to store.

        Going back behind it would charge a later turn the difference.
        """
        self._marked = self.stamp()
        return self._marked

    async def wait_until(self, seconds: float) -> None:
        """Returns once a write has proved that the time up to then was not downtime."""
        with self.watched():
            while True:
                await trio.sleep(max(seconds - self.seconds(), TICK_SECONDS * self._down))
                await self.note()
                if self.seconds() + _ROUNDING >= seconds and not self._down:
                    return

    @contextmanager
    def watched(self) -> Iterator[None]:
        """Within it each tick is a write, so that a database which hangs or fails is noticed."""
        self._waiters += 1
        try:
            yield
        finally:
            self._waiters -= 1

    async def note(self) -> None:
        """Store the uptime. All who wait share one write."""
        asked_after = self._notes
        async with self._noting:
            if self._notes != asked_after:
                return
            self._notes += 1
            with suppress(AdjournError):
                stored = await self._writer.run(partial(advance_uptime, self.stamp()))
                self._tick()
                self._down = False
                self._adopt(stored)
                return
            self._down = True

    async def _keep_ticking(self) -> None:
        while True:
            await trio.sleep(TICK_SECONDS)
            # A lone server that times nobody leaves its disk alone.
            if self._waiters or self._down or self._shared:
                await self.note()
            else:
                self._tick()

    def _tick(self) -> None:
        # In this order, a reader in another thread can only be behind, and never ahead.
        seconds, self._ticked_at = self.seconds(), self._now()
        self._seconds, self._really_ticked_at = seconds, perf_counter()
        self._failures = self._writer.failures

    def _adopt(self, stored: int) -> None:
        self._offset = max(self._offset, stored / 1000 - self.seconds())
