"""A WebSocket's messages, in and out. Hypercorn does the opening and the closing handshake."""

import struct
from collections import deque
from collections.abc import Sequence
from typing import Protocol

import trio
from starlette import status
from starlette.websockets import WebSocket, WebSocketDisconnect
from wsproto.frame_protocol import FrameProtocol, Opcode, ParseFailed

MAX_WEBSOCKET_MESSAGE = 8_192
"""The limit is in bytes of UTF-8."""
TAKE_OVER = "take_over"
"""It is the key, in the ASGI scope, of an async function that gives a `DirectTransport`."""

_WHOLE_TEXT = 0x80 | Opcode.TEXT
_MASKED = 0x80
_SHORT, _MEDIUM, _LONG = struct.Struct("!BB"), struct.Struct("!BBH"), struct.Struct("!BBQ")


class Transport(Protocol):
    """Both methods raise WebSocketDisconnect, with the code to close with."""

    async def send(self, texts: Sequence[bytes]) -> None: ...

    async def receive(self) -> str:
        """A binary message is an empty text."""


async def accept(socket: WebSocket) -> Transport:
    take_over = socket.scope.get(TAKE_OVER)
    transport: Transport = await take_over() if take_over else AsgiTransport(socket)
    await socket.accept()
    return transport


class AsgiTransport:
    """It serves for a WebSocket that shares its connection, as in HTTP/2."""

    def __init__(self, socket: WebSocket) -> None:
        self._socket = socket

    async def send(self, texts: Sequence[bytes]) -> None:
        for text in texts:
            await self._socket.send_text(text.decode())

    async def receive(self) -> str:
        received = await self._socket.receive()
        if received["type"] != "websocket.receive":
            raise WebSocketDisconnect
        text: str = received.get("text") or ""
        # Hypercorn's own limit counts characters.
        if len(text.encode()) > MAX_WEBSOCKET_MESSAGE:
            raise WebSocketDisconnect(status.WS_1009_MESSAGE_TOO_BIG)
        return text


class DirectTransport:
    """It uses the connection itself: through ASGI, a message passes several tasks and queues."""

    def __init__(self, stream: trio.abc.Stream, send_lock: trio.Lock, longest: int) -> None:
        self._stream, self._send_lock, self._longest = stream, send_lock, longest
        self._frames = FrameProtocol(client=False, extensions=[])
        self._received: deque[str | WebSocketDisconnect] = deque()
        self._text, self._length = "", 0
        self._parsing = False

    async def send(self, texts: Sequence[bytes]) -> None:
        await self._write(b"".join([_header(len(text)) + text for text in texts]))

    async def receive(self) -> str:
        if self._received:
            await trio.lowlevel.checkpoint()
        while not self._received:
            try:
                data = await self._stream.receive_some()
            except (trio.BrokenResourceError, trio.ClosedResourceError):
                raise WebSocketDisconnect from None
            try:
                if pong := self._take_in(bytes(data)):
                    await self._write(pong)
            except WebSocketDisconnect as end:
                self._received.append(end)
        if isinstance(message := self._received.popleft(), WebSocketDisconnect):
            raise message
        return message

    def _take_in(self, data: bytes) -> bytes:
        """Returns the answer to its last ping."""
        if not data:
            raise WebSocketDisconnect
        # Once the parser has been fed, it may be in the middle of a frame.
        while not self._parsing and (found := _short_text(data)):
            text, data = found
            self._received.append(text)
            if not data:
                return b""
        pong, self._parsing = b"", True
        self._frames.receive_bytes(data)
        try:
            for frame in self._frames.received_frames():
                payload = frame.payload
                if isinstance(payload, tuple):
                    raise WebSocketDisconnect(payload[0])
                if frame.opcode is Opcode.PING and isinstance(payload, bytes):
                    pong = bytes(self._frames.pong(payload))
                elif frame.opcode is not Opcode.PONG:
                    self._add(payload, frame.message_finished)
        except ParseFailed as failure:
            raise WebSocketDisconnect(failure.code) from None
        return pong

    def _add(self, part: str | bytes, is_last: bool) -> None:
        self._length += len(part.encode() if isinstance(part, str) else part)
        if self._length > self._longest:
            raise WebSocketDisconnect(status.WS_1009_MESSAGE_TOO_BIG)
        if isinstance(part, str):
            self._text += part
        if is_last:
            self._received.append(self._text)
            self._text, self._length = "", 0

    async def _write(self, data: bytes) -> None:
        try:
            # It is nearly always free, and waiting for it costs a trip round the loop.
            self._send_lock.acquire_nowait()
        except trio.WouldBlock:
            await self._send_lock.acquire()
        try:
            await self._stream.send_all(data)
        except (trio.BrokenResourceError, trio.ClosedResourceError):
            raise WebSocketDisconnect from None
        finally:
            self._send_lock.release()


def _short_text(data: bytes) -> tuple[str, bytes] | None:
    """Returns a whole short text and what follows it.

    Moves are such, and wsproto is slow to read them.
    """
    if len(data) < 6 or data[0] != _WHOLE_TEXT:
        return None
    if not 0 <= (length := data[1] - _MASKED) <= min(125, len(data) - 6):
        return None
    masked, mask = int.from_bytes(data[6 : 6 + length]), int.from_bytes((data[2:6] * 32)[:length])
    try:
        return (masked ^ mask).to_bytes(length).decode(), data[6 + length :]
    except UnicodeDecodeError:
        return None


def _header(length: int) -> bytes:
    if length < 126:
        return _SHORT.pack(_WHOLE_TEXT, length)
    if length < 2**16:
        return _MEDIUM.pack(_WHOLE_TEXT, 126, length)
    return _LONG.pack(_WHOLE_TEXT, 127, length)
