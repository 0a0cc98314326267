"""One client's connection: reading, deadlines, timers and closing, all in one task."""

import socket
import ssl
from collections.abc import Awaitable, Callable
from contextlib import suppress
from math import inf
from typing import Any, Protocol, TypeAlias

import structlog
import trio

from adapters.tcp._outbox import Outbox
from adapters.tcp._parser import Malformed, Parser, ProtocolError
from adapters.tcp._peer import PeerWatch, comes_true
from adapters.tcp._send_batcher import SendBatcher
from adapters.tcp._tls import TlsLayer
from service.base import Address, parse_address
from service.kernel import metrics
from service.players import BURST_SECONDS, HOUR, TokenBucket
from service.refusals import KEPT_BYTES, ConnectionRefusals
from service.settings import Limits

Job: TypeAlias = Callable[[], Awaitable[None]]

_READ_BYTES = 4096
_MESSAGES_PER_TURN = 16
_FLUSH_SECONDS = 5.0
_LINGER_SECONDS = 1.0
_FIRST, _UNFINISHED = "first message", "unfinished message"

log = structlog.get_logger()


class Handler(Protocol):
    parser: Parser[Any]

    async def handle(self, message: Any) -> None: ...
    def on_malformed(self, message: Malformed) -> None: ...
    def on_unfinished(self) -> None: ...


class Connection:
    def __init__(
        self,
        sock: socket.socket,
        listener: str,
        address: Address,
        *,
        limits: Limits,
        batcher: SendBatcher,
        tls: ssl.SSLContext | None,
        trusted: bool,
        banned: bool,
        port: int,
    ) -> None:
        self.address, self.port, self.banned = address, port, banned
        self.closed = False
        self._socket, self._listener, self._limits = sock, listener, limits
        self._outbox = Outbox(sock, limits.send_queue, batcher, self.close)
        self._tls = TlsLayer(tls, self._outbox.send) if tls else None
        self.send: Callable[[bytes], None] = (self._tls or self._outbox).send
        """It never waits. A client that falls too far behind is disconnected."""
        self.pause = self._outbox.pause
        self.ping: Callable[[], None] | None = None
        """It sends a message that this client is bound to answer, if there is one."""
        self._peer = PeerWatch(sock, batcher.nursery, self._outbox.holds_back)
        self.heard = b""
        """It holds the message that is being handled, or else the start of the next."""
        self.refusals: ConnectionRefusals | None = None
        self._reads = 0
        burst = limits.messages_per_second * BURST_SECONDS
        self._rate = None if trusted else TokenBucket(burst, BURST_SECONDS)
        self._patience: TokenBucket | None = None
        self._timers: dict[str, tuple[float, Job]] = {}
        self._waiting: trio.CancelScope | None = None

    def close(self, fault: str | None = None) -> None:
        """Read no more, and hang up once all that was sent has left. A `fault` is logged."""
        if not self.closed:
            self.closed = True
            if fault:
                log.info("connection closed", listener=self._listener, reason=fault)
                metrics.REFUSED.labels(self._listener, "misbehaved").inc()
                self.note_refusal(f"The server closed the connection: {fault.rstrip('.')}.")
            if self._waiting is not None:
                self._waiting.cancel()

    def note_refusal(self, reason: str, message: bytes | None = None) -> None:
        """Tell the client's account why a message was refused: by default, the one in hand."""
        if self.refusals is not None:
            self.refusals.note(self.heard if message is None else message, reason)

    def count_bad_message(self, reason: str) -> None:
        """The reason is noted for the client's account too. It must not quote the client."""
        self.note_refusal(reason)
        self._patience = self._patience or TokenBucket(self._limits.bad_messages, HOUR)
        log.debug("bad message", listener=self._listener, reason=reason)
        if not self._patience.take():
            self.close("too many bad messages")

    def set_timer(self, name: str, seconds: float, job: Job) -> None:
        """Run `job` between two messages, instead of any earlier timer of that name."""
        self._timers[name] = trio.current_time() + seconds, job
        if self._waiting is not None:
            self._waiting.deadline = self._next_deadline()

    def cancel_timer(self, name: str) -> None:
        self._timers.pop(name, None)

    def when_delivered(self, callback: Callable[[], None]) -> None:
        self._peer.when_delivered(callback)

    async def peer_answers(self) -> bool:
        """Probe the client, for up to `PROBE_SECONDS`."""
        if not self._is_proxied():
            return await self._peer.acknowledges(lambda: self.closed)
        # TCP would reach only the proxy, whose own keepalives may yet end the connection.
        if self.ping is None:
            return not await comes_true(lambda: self.closed)
        reads = self._reads
        self.ping()
        return await comes_true(lambda: self.closed or self._reads > reads) and not self.closed

    async def converse(self, handler: Handler) -> None:
        async def hang_up_on_silence() -> None:
            self.close("no first message")

        self.set_timer(_FIRST, self._limits.first_message, hang_up_on_silence)
        try:
            while not self.closed:
                await self._read_until_woken(handler)
                await self._run_due_timers()
        except ProtocolError as error:
            self.close(str(error))

    async def say_goodbye(self) -> None:
        """Let the last messages reach the client."""
        self._timers.clear()
        with trio.move_on_after(_FLUSH_SECONDS):
            if self._tls is not None:
                await self._end_tls(self._tls)
            await self._outbox.flush()
        self._outbox.close()
        # Closing with input unread resets the connection, and that can destroy what we sent.
        with suppress(OSError), trio.move_on_after(_LINGER_SECONDS):
            self._socket.shutdown(socket.SHUT_WR)
            while self._receive() != b"":
                await trio.lowlevel.wait_readable(self._socket)

    def abort(self) -> None:
        self.closed = True
        self._peer.check_delivery()
        self._outbox.close()

    def _is_proxied(self) -> bool:
        try:
            host, port, *_ = self._socket.getpeername()
        except OSError:
            return False
        return (parse_address(host), port) != (self.address, self.port)

    async def _end_tls(self, tls: TlsLayer) -> None:
        with suppress(ProtocolError):
            while tls.holds_data:
                await trio.lowlevel.wait_readable(self._socket)
                if (data := self._receive()) == b"":
                    return
                tls.receive(data or b"")
        tls.say_goodbye()

    async def _read_until_woken(self, handler: Handler) -> None:
        """One cancel scope serves many reads, and is armed only while we wait for the socket."""
        with trio.CancelScope() as scope:
            while not self.closed:
                if self._timers:
                    scope.deadline = self._next_deadline()
                self._waiting = scope
                try:
                    await trio.lowlevel.wait_readable(self._socket)
                finally:
                    self._waiting = None
                if scope.cancel_called:
                    return
                if scope.deadline != inf:
                    scope.deadline = inf
                if (data := self._receive()) is not None:
                    await self._take_in(handler, data)

    def _receive(self) -> bytes | None:
        """Returns no bytes at the end of the stream, and None if there is nothing to read."""
        try:
            return self._socket.recv(_READ_BYTES)
        except BlockingIOError:
            return None
        except OSError:
            return b""

    async def _take_in(self, handler: Handler, data: bytes) -> None:
        parser, count = handler.parser, 0
        self._reads += 1
        self._peer.check_delivery()
        parser.feed(plain := self._tls.receive(data) if self._tls and data else data)
        self.heard = rest = self.heard + plain
        while not self.closed and (message := parser.next_message()) is not None:
            end = len(rest) - len(parser.buffer)
            self.heard, rest = rest[:end], rest[end:]
            self._count_message()
            if isinstance(message, Malformed):
                handler.on_malformed(message)
                self.count_bad_message(message.reason)
            else:
                if self._timers:
                    self.cancel_timer(_FIRST)
                await handler.handle(message)
                if self.refusals is not None and self.refusals.held:
                    self.refusals.hand_over()
            self.heard = rest
            if (count := count + 1) % _MESSAGES_PER_TURN == 0:
                await trio.lowlevel.checkpoint()
        if rest:
            self.heard = rest[:KEPT_BYTES] if parser.mid_message else b""
        if not data or (self._tls and self._tls.ended):
            if self.heard and not self.closed:
                self.note_refusal("The client hung up before this message was complete.")
            self.close()
            return
        if not count and not parser.mid_message:
            # Blank lines, say. Were they free, a client could send them without end.
            self._count_message()
        if self._timers or parser.mid_message:
            self._time_unfinished_message(handler, is_new=count > 0)

    def _count_message(self) -> None:
        if self._rate is not None and not self._rate.take():
            raise ProtocolError("too many messages")

    def _time_unfinished_message(self, handler: Handler, *, is_new: bool) -> None:
        async def hang_up() -> None:
            handler.on_unfinished()
            self.close("a message was left unfinished")

        if not handler.parser.mid_message:
            self.cancel_timer(_UNFINISHED)
        elif is_new or _UNFINISHED not in self._timers:
            self.set_timer(_UNFINISHED, self._limits.unfinished_message, hang_up)

    def _next_deadline(self) -> float:
        return min(deadline for deadline, _ in self._timers.values())

    async def _run_due_timers(self) -> None:
        now = trio.current_time()
        for name, timer in sorted(self._timers.items(), key=lambda item: item[1][0]):
            # An earlier job may have cancelled or replaced it.
            if timer[0] <= now and self._timers.get(name) is timer and not self.closed:
                del self._timers[name]
                await timer[1]()
