"""An answer of server-sent events."""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from typing import TypeAlias

import trio
from fastapi.responses import Response
from starlette.types import Receive, Scope, Send

from adapters.web.server._guard import WAS_HEAD
from service.base import AdjournError

EVENT_STREAM = "text/event-stream"
BEAT_SECONDS = 15.0
"""Proxies close a stream that is silent for long, and we learn of a lost reader by writing."""
OPENING, BEAT = b"retry: 2000\n\n", b":\n\n"

Write: TypeAlias = Callable[[bytes], Awaitable[None]]


class EventStream(Response):
    media_type = EVENT_STREAM

    def __init__(self, produce: Callable[[Write], Awaitable[None]]) -> None:
        """The stream ends when `produce` returns, or fails. Its reader comes back by itself."""
        self._produce = produce
        self.status_code, self.background = 200, None
        # Or nginx would hold the events back until it had a buffer full.
        self.init_headers({"x-accel-buffering": "no"})

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def write(body: bytes) -> None:
            await send({"type": "http.response.body", "body": body, "more_body": True})

        await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
        if not scope.get(WAS_HEAD):
            async with trio.open_nursery() as nursery:
                nursery.start_soon(until_disconnected, receive, nursery.cancel_scope)
                with suppress(AdjournError):
                    await self._produce(write)
                nursery.cancel_scope.cancel()
        await send({"type": "http.response.body"})


async def until_disconnected(receive: Receive, streaming: trio.CancelScope) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
    streaming.cancel()
