"""Hands what was sent to the sockets, all together, once the tasks that were ready have run.

A commit releases many moves at once. Sending after each would put a system call between every two,
and wake the clients again and again. There is no timer: this costs one trip round the event loop.
"""

from collections.abc import Callable

import trio


class SendBatcher:
    def __init__(self, nursery: trio.Nursery) -> None:
        self.nursery = nursery
        self._deliveries: list[Callable[[], None]] = []
        self._idle = trio.lowlevel.ParkingLot()
        nursery.start_soon(self._make_rounds)

    def call_for(self, deliver: Callable[[], None]) -> None:
        if not self._deliveries:
            self._idle.unpark()
        self._deliveries.append(deliver)

    async def _make_rounds(self) -> None:
        while True:
            if not self._deliveries:
                await self._idle.park()
            self._make_round()

    def _make_round(self) -> None:
        deliveries, self._deliveries = self._deliveries, []
        for deliver in deliveries:
            deliver()
