"""Sending without waiting. The socket is tried first, and only what it does not take is queued."""

import socket
from collections import deque
from collections.abc import Callable

import trio

from adapters.tcp._send_batcher import SendBatcher


class Outbox:
    def __init__(
        self,
        sock: socket.socket,
        limit: int,
        batcher: SendBatcher,
        on_failure: Callable[[str | None], None],
    ) -> None:
        self._socket: socket.socket | None = sock
        self._limit = limit
        self._batcher = batcher
        self._on_failure = on_failure
        self._fresh = b""
        """These bytes wait for the send batcher."""
        self._backlog: deque[bytes | float] | None = None
        """It holds data and pauses. While there is one, a task is working it off."""
        self._size = 0
        self._lost = False
        self._flushed: trio.Event | None = None

    def send(self, data: bytes) -> None:
        if not self._fresh:
            self._batcher.call_for(self._deliver)
        self._fresh += data

    def pause(self, seconds: float) -> None:
        """Hold back whatever is sent next."""
        self._deliver()
        if self._socket is not None:
            self._enqueue(seconds)

    def holds_back(self) -> bool:
        """Says whether something sent has not reached the socket, and perhaps never will."""
        return self._lost or bool(self._fresh or self._size)

    async def flush(self) -> None:
        self._deliver()
        if self._flushed is not None:
            await self._flushed.wait()

    def close(self) -> None:
        """Send what the socket takes at once, and nothing more."""
        if self._socket is not None and self._fresh and self._backlog is None:
            self._offer(self._socket, self._fresh)
        self._discard()

    def _deliver(self) -> None:
        data, self._fresh = self._fresh, b""
        if self._socket is None or not data:
            return
        if self._backlog is None and not (data := self._offer(self._socket, data)):
            return
        self._size += len(data)
        if self._size > self._limit:
            # Dropping part of the stream would be worse than dropping the client.
            self._fail("not reading")
        else:
            self._enqueue(data)

    def _discard(self) -> None:
        self._socket = None
        if self._flushed is not None:
            self._flushed.set()

    def _enqueue(self, item: bytes | float) -> None:
        if self._backlog is None:
            self._backlog, self._flushed = deque(), trio.Event()
            self._batcher.nursery.start_soon(self._work_off, self._backlog, self._flushed)
        self._backlog.append(item)

    async def _work_off(self, backlog: deque[bytes | float], flushed: trio.Event) -> None:
        while backlog and self._socket is not None:
            item = backlog.popleft()
            if not isinstance(item, bytes):
                await trio.sleep(item)
                continue
            rest = self._offer(self._socket, item)
            self._size -= len(item) - len(rest)
            if rest:
                backlog.appendleft(rest)
                try:
                    await trio.lowlevel.wait_writable(self._socket)
                except trio.ClosedResourceError:
                    break
        self._backlog = self._flushed = None
        flushed.set()

    def _offer(self, sock: socket.socket, data: bytes) -> bytes:
        """Returns what the socket has no room for."""
        try:
            return data[sock.send(data) :]
        except BlockingIOError:
            return data
        except OSError:
            self._fail(None)
            return b""

    def _fail(self, reason: str | None) -> None:
        self._lost = True
        self._discard()
        self._on_failure(reason)
