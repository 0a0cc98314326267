"""Serves an ASGI application with Hypercorn, on connections from our own listener.

That way bans, connection limits, the PROXY protocol and TLS are the same on every port.
"""

import logging
import socket
from collections.abc import Awaitable, Callable
from typing import Any

import h11
import trio
from hypercorn.app_wrappers import ASGIWrapper
from hypercorn.config import Config
from hypercorn.protocol.h11 import H11Protocol
from hypercorn.protocol.ws_stream import ASGIWebsocketState, WSStream
from hypercorn.trio.tcp_server import TCPServer
from hypercorn.trio.worker_context import WorkerContext
from starlette.responses import PlainTextResponse
from starlette.status import WS_1001_GOING_AWAY
from wsproto.events import CloseConnection

from adapters.tcp._listener import Peer, Serve
from adapters.web.server._http1 import Http1Connection
from adapters.web.server._transports import MAX_WEBSOCKET_MESSAGE, TAKE_OVER, DirectTransport
from service.players import BURST_SECONDS, TokenBucket

MAX_HEAD_BYTES = 16_384
MAX_BURST_BYTES = 2 * 2**20
PATIENCE_SECONDS = 15.0
"""It limits a TLS handshake, a request, the gap between two, and taking a piece of an answer."""
PEER_ADDRESS = "peer_address"
"""This is its key in the ASGI scope's `state`."""

PIECE = 65_536
_CLOSING_SECONDS = 1.0


def serve_asgi(app: Any) -> Serve:
    config = Config()
    config.errorlog = logging.getLogger("hypercorn")
    config.include_server_header = False
    config.h2_max_concurrent_streams = 8
    config.websocket_max_message_size = MAX_WEBSOCKET_MESSAGE
    config.keep_alive_timeout = config.ssl_handshake_timeout = PATIENCE_SECONDS

    async def serve(peer: Peer) -> None:
        plain = _GuardedStream(peer.socket)
        stream: Any = plain
        if peer.tls is not None:
            stream = trio.SSLStream(plain, peer.tls, server_side=True, https_compatible=True)
        requests, context = _Requests(app), WorkerContext(max_requests=None)
        server = _Server(
            ASGIWrapper(requests), config, context, {PEER_ADDRESS: peer.address}, stream
        )
        requests.take_over = server.give_up_reading
        # Shielded, so that a stop or a ban leaves its WebSockets open for their Close frames.
        serving = trio.CancelScope(shield=True)

        async def close_when_cancelled() -> None:
            try:
                await trio.sleep_forever()
            finally:
                await requests.close_websockets(give_up=plain.socket.close)
                plain.socket.close()
                serving.cancel()

        async with trio.open_nursery() as nursery:
            nursery.start_soon(close_when_cancelled)
            with serving:
                await server.run()
            nursery.cancel_scope.cancel()

    return serve


class _Requests:
    """It carries one connection's requests from Hypercorn to the application."""

    def __init__(self, app: Any) -> None:
        self._app = app
        self._websockets: list[WSStream] = []
        self.take_over: Callable[[], Awaitable[DirectTransport]] | None = None

    async def __call__(self, scope: Any, receive: Any, send: Any) -> None:
        # Hypercorn's own limit applies only to a head that has not arrived in one piece.
        if _head_bytes(scope) > MAX_HEAD_BYTES:
            refusal = f"A request's line and headers have at most {MAX_HEAD_BYTES} bytes."
            await PlainTextResponse(refusal, 431)(scope, receive, send)
        elif scope["type"] == "websocket":
            self._websockets.append(websocket := send.__self__)
            # Hypercorn inflates a message before it checks the size, and has no setting for this.
            websocket.handshake.extensions = None
            if scope["http_version"] == "1.1":
                scope[TAKE_OVER] = self.take_over
            try:
                await self._app(scope, receive, send)
            finally:
                self._websockets.remove(websocket)
        else:
            await self._app(scope, receive, send)

    async def close_websockets(self, give_up: Callable[[], None]) -> None:
        """`give_up` must break off a send, which cancelling would not."""

        async def give_up_soon() -> None:
            await trio.sleep(_CLOSING_SECONDS)
            give_up()

        with trio.CancelScope(shield=True):
            async with trio.open_nursery() as nursery:
                nursery.start_soon(give_up_soon)
                for websocket in list(self._websockets):
                    if websocket.state is ASGIWebsocketState.CONNECTED:
                        await websocket._send_wsproto_event(CloseConnection(WS_1001_GOING_AWAY))
                nursery.cancel_scope.cancel()


def _head_bytes(scope: Any) -> int:
    """Measures the head as HTTP/1.1 writes it."""
    target = len(scope["raw_path"]) + len(scope["query_string"]) + bool(scope["query_string"])
    line = len(scope.get("method", "GET")) + target + len("  HTTP/1.1\r\n")
    return (
        line + sum(len(name) + len(value) + len(": \r\n") for name, value in scope["headers"]) + 2
    )


class _Server(TCPServer):
    def __init__(self, *arguments: Any) -> None:
        super().__init__(*arguments)
        self._reading = trio.CancelScope()

    async def give_up_reading(self) -> DirectTransport:
        self._reading.cancel()
        await self.context.terminated.wait()
        return DirectTransport(self.stream, self.send_lock, MAX_WEBSOCKET_MESSAGE)

    async def _read_data(self) -> None:
        if isinstance(protocol := self.protocol.protocol, H11Protocol):
            protocol.connection = Http1Connection(h11.SERVER, MAX_HEAD_BYTES)
        with self._reading:
            await super()._read_data()
        # Or a closed connection would keep its place in our limits until its idle timer ran out.
        await self.context.terminated.set()


class _GuardedStream(trio.abc.HalfCloseableStream):
    """Hypercorn reads without limit, and sends without a deadline and shielded from cancelling."""

    def __init__(self, sock: socket.socket) -> None:
        self._raw, self.socket = sock, trio.socket.from_stdlib_socket(sock)
        self._stream = trio.SocketStream(self.socket)
        self._allowance = TokenBucket(MAX_BURST_BYTES // 1024, BURST_SECONDS)
        self._unpaid = 0

    async def receive_some(self, max_bytes: int | None = None) -> bytes:
        data = await self._receive(max_bytes or PIECE)
        kilobytes, self._unpaid = divmod(self._unpaid + len(data), 1024)
        if kilobytes and not all(self._allowance.take() for _ in range(kilobytes)):
            self.socket.close()
            raise trio.BrokenResourceError
        return data

    async def send_all(self, data: bytes | bytearray | memoryview) -> None:
        try:
            # Most answers fit at once, and then need no deadline and no trip round the loop.
            sent = self._raw.send(data)
        except OSError:
            sent = 0
        for start in range(sent, len(data), PIECE):
            with trio.move_on_after(PATIENCE_SECONDS, shield=True) as waiting:
                await self._stream.send_all(data[start : start + PIECE])
            if waiting.cancelled_caught:
                self.socket.close()
                raise trio.BrokenResourceError

    async def wait_send_all_might_not_block(self) -> None:
        await self._stream.wait_send_all_might_not_block()

    async def send_eof(self) -> None:
        await self._stream.send_eof()

    async def aclose(self) -> None:
        await self._stream.aclose()

    async def _receive(self, size: int) -> bytes:
        """Trio would try to read before it waits, which here is nearly always in vain."""
        if self._raw.fileno() >= 0:
            await trio.lowlevel.wait_readable(self._raw)
            try:
                return self._raw.recv(size)
            except OSError:
                pass
        return await self._stream.receive_some(size)
