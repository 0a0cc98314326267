"""What TCP knows of the far end: whether it is still there, and has had all that we sent.

Asking sends it no data, so no client can be confused by it.
"""

import socket
import struct
import sys
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from typing import NamedTuple

import trio

from adapters.tcp import _sockets as sockets
from service.kernel import PROBE_SECONDS

_LOOK_SECONDS = 0.05
_DELIVERY_PAUSES = tuple(0.01 * 2**doublings for doublings in range(10))
# The kernel counts in ticks of up to 10 ms, so two readings of one moment can differ.
_TICKS = 0.03
# `tcpi_unacked` and `tcpi_last_ack_recv` of Linux's `struct tcp_info`.
_TCP_INFO = struct.Struct("24xI28xI")


class _Acknowledgements(NamedTuple):
    outstanding: int
    latest_at: float


class PeerWatch:
    __slots__ = ("_awaiting", "_nursery", "_probes", "_queued", "_socket")

    def __init__(
        self, sock: socket.socket, nursery: trio.Nursery, queued: Callable[[], bool]
    ) -> None:
        """`queued` says whether something that was sent has not reached the socket."""
        self._socket, self._nursery, self._queued = sock, nursery, queued
        self._probes = 0
        self._awaiting: tuple[Callable[[], None], ...] = ()

    async def acknowledges(self, closed: Callable[[], bool]) -> bool:
        """Says whether the peer answers a keepalive, or takes data that is on its way."""
        with self._keepalives_hastened():
            if (before := self._read()) is None:
                # This is not Linux. Unanswered keepalives make the system end the connection.
                return not await comes_true(closed)

            def answered() -> bool:
                now = self._read()
                return now is not None and now.latest_at > before.latest_at + _TICKS

            return await comes_true(lambda: closed() or answered()) and not closed()

    def when_delivered(self, callback: Callable[[], None]) -> None:
        """Call back once the peer has all that was sent so far. If it has vanished, never."""
        if not self._awaiting:
            self._nursery.start_soon(self._await_delivery)
        self._awaiting += (callback,)

    def check_delivery(self) -> None:
        if not self._awaiting or self._queued() or self._socket.fileno() < 0:
            return
        # A reset clears the count too. It mostly comes from a client that has read its fill.
        if (seen := self._read()) is None or not seen.outstanding:
            callbacks, self._awaiting = self._awaiting, ()
            for callback in callbacks:
                callback()

    async def _await_delivery(self) -> None:
        for pause in _DELIVERY_PAUSES:
            await trio.sleep(pause)
            self.check_delivery()
            if not self._awaiting:
                return
        self._awaiting = ()

    @contextmanager
    def _keepalives_hastened(self) -> Iterator[None]:
        self._probes += 1
        with suppress(OSError):
            sockets.hasten_keepalives(self._socket)
        try:
            yield
        finally:
            self._probes -= 1
            if not self._probes:
                with suppress(OSError):
                    sockets.tune(self._socket)

    def _read(self) -> _Acknowledgements | None:
        if sys.platform == "linux":
            with suppress(OSError, struct.error):
                info = self._socket.getsockopt(socket.IPPROTO_TCP, socket.TCP_INFO, _TCP_INFO.size)
                outstanding, milliseconds_ago = _TCP_INFO.unpack(info)
                return _Acknowledgements(outstanding, time.monotonic() - milliseconds_ago / 1000)
        return None


async def comes_true(condition: Callable[[], bool]) -> bool:
    """Says whether it does so within the time that a probe may take."""
    deadline = trio.current_time() + PROBE_SECONDS
    while not condition():
        if trio.current_time() >= deadline:
            return False
        await trio.sleep(_LOOK_SECONDS)
    return True
