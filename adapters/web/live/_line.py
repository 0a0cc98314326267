"""One WebSocket: JSON both ways, a bounded queue, a heartbeat and the limits on what comes in."""

from collections import deque
from collections.abc import Awaitable, Callable, Sequence
from functools import partial
from math import inf
from typing import Any, TypeAlias

import orjson
import trio
from fastapi import WebSocket, WebSocketDisconnect, status
from starlette.websockets import WebSocketState
from trio.lowlevel import Abort, Task

from adapters.web.server._transports import AsgiTransport, Transport
from service.players import BURST_SECONDS, HOUR, TokenBucket
from service.settings import Limits

Message: TypeAlias = dict[str, Any]
Outgoing: TypeAlias = bytes | Message | Callable[[], Message]

BEAT_SECONDS = 3.0
"""The server leads, because browsers slow the timers of tabs in the background."""
SILENCE_SECONDS = 30.0
MOST_QUEUED = 500
_SENT_AT_A_TIME = 8
"""It counts the messages that have yet to be made into text."""
_SILENT = "silent for too long"


class Line:
    def __init__(
        self,
        socket: WebSocket,
        limits: Limits,
        *,
        trusted: bool,
        transport: Transport | None = None,
    ) -> None:
        self.beat_seconds = BEAT_SECONDS
        self._socket = socket
        self._transport = transport or AsgiTransport(socket)
        self._queue: deque[Outgoing] = deque()
        self._idle_sender: Task | None = None
        self._hanging_up = False
        burst = limits.messages_per_second * BURST_SECONDS
        self._rate = None if trusted else TokenBucket(burst, BURST_SECONDS)
        self._patience = TokenBucket(limits.bad_messages, HOUR)
        self._scope = trio.CancelScope()
        self._silent_since = inf
        self._code = status.WS_1000_NORMAL_CLOSURE
        self._fault: str | None = None

    def send(self, message: Outgoing) -> None:
        """It never waits. A browser that falls too far behind is cut off, and starts afresh."""
        self.send_all((message,))

    def send_all(self, messages: Sequence[Outgoing]) -> None:
        if len(self._queue) >= MOST_QUEUED:
            self._cut_off("too far behind")
        elif messages and not self._hanging_up:
            self._queue.extend(messages)
            self._wake_sender()

    def hang_up(self, last_word: Message | None = None) -> None:
        """Hangs up after all that is queued has been sent."""
        if last_word is not None:
            self.send(last_word)
        self._hanging_up = True
        self._wake_sender()

    def count_bad_message(self) -> None:
        if not self._patience.take():
            self._fault = "too many bad messages"
            self.hang_up()

    async def greeted(self) -> bool:
        """Waits for a first message, and closes the line if none comes."""
        try:
            with trio.fail_after(SILENCE_SECONDS):
                await self._transport.receive()
            return True
        except trio.TooSlowError:
            self._fault = _SILENT
        except WebSocketDisconnect as end:
            self._code = end.code
        await self._close()
        return False

    async def run(
        self, handle: Callable[[Message], Awaitable[None]], beat: Callable[[], Awaitable[Message]]
    ) -> None:
        with self._scope:
            async with trio.open_nursery() as nursery:
                nursery.start_soon(self._until_disconnected, partial(self._listen, handle))
                nursery.start_soon(self._keep_beating, beat)
                nursery.start_soon(self._until_disconnected, self._keep_sending)
        await self._close()

    async def _close(self) -> None:
        if self._socket.client_state is self._socket.application_state is WebSocketState.CONNECTED:
            code = status.WS_1008_POLICY_VIOLATION if self._fault else self._code
            await self._socket.close(code, self._fault)

    def _cut_off(self, fault: str) -> None:
        self._fault = fault
        self.hang_up()
        self._scope.cancel()

    async def _until_disconnected(self, work: Callable[[], Awaitable[None]]) -> None:
        try:
            await work()
        except WebSocketDisconnect as end:
            self._code = end.code
        self._scope.cancel()

    async def _keep_sending(self) -> None:
        queue = self._queue
        while queue or not self._hanging_up:
            if not queue:
                # Not a channel or an Event, either of which costs more than the sending does.
                self._idle_sender = trio.lowlevel.current_task()
                await trio.lowlevel.wait_task_rescheduled(self._stop_idling)
                continue
            texts: list[bytes] = []
            while queue and (type(queue[0]) is bytes or len(texts) < _SENT_AT_A_TIME):
                texts.append(text if type(text := queue.popleft()) is bytes else as_text(text))
            await self._transport.send(texts)
            if queue:
                await trio.lowlevel.checkpoint()

    def _wake_sender(self) -> None:
        if self._idle_sender is not None:
            trio.lowlevel.reschedule(self._idle_sender)
            self._idle_sender = None

    def _stop_idling(self, _: object) -> Abort:
        self._idle_sender = None
        return Abort.SUCCEEDED

    async def _listen(self, handle: Callable[[Message], Awaitable[None]]) -> None:
        while True:
            self._silent_since = trio.current_time()
            text = await self._transport.receive()
            self._silent_since = inf
            if self._rate and not self._rate.take():
                self._cut_off("too many messages")
                return
            try:
                message = orjson.loads(text)
            except ValueError:
                message = None
            await handle(message if isinstance(message, dict) else {})

    async def _keep_beating(self, beat: Callable[[], Awaitable[Message]]) -> None:
        while True:
            await trio.sleep(self.beat_seconds)
            if trio.current_time() - self._silent_since >= SILENCE_SECONDS:
                self._cut_off(_SILENT)
                return
            self.send(await beat())


def as_text(queued: Outgoing) -> bytes:
    return orjson.dumps(queued() if callable(queued) else queued, option=orjson.OPT_NON_STR_KEYS)
