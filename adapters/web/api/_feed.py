"""The feed, a page at a time or as server-sent events."""

from contextlib import suppress
from typing import Annotated

import trio
from fastapi import Header, Query, Request
from fastapi.responses import Response
from starlette.types import Receive, Scope, Send

from adapters.web._site import TheSite
from adapters.web.api._reading import Limit, answer, public_router
from adapters.web.server._guard import WAS_HEAD
from service.base import AdjournError
from service.feed import Feed, FeedBatch, FeedPage, read_feed
from service.kernel import DEFAULT_LIMIT

EVENT_STREAM = "text/event-stream"
BEAT_SECONDS = 15.0
"""Proxies close a stream that is silent for long, and we learn of a lost reader by writing."""
_BEAT = ":\n\n"

router = public_router()


@router.get("/feed", response_model=FeedPage, responses={200: {"content": {EVENT_STREAM: {}}}})
async def feed(
    site: TheSite,
    request: Request,
    cursor: Annotated[
        str | None, Query(description="A page's `next` or an item's `id`; else the beginning.")
    ] = None,
    limit: Limit = DEFAULT_LIMIT,
    last_event_id: Annotated[str, Header(description="Stands for `cursor` in a stream.")] = "",
) -> Response:
    """Each game's start and end, exactly once. With `Accept: text/event-stream`, as a stream."""
    response: Response
    if EVENT_STREAM in request.headers.get("accept", "").lower():
        response = _EventStream(
            site.service.feed, await site.service.feed.read(last_event_id or cursor)
        )
    else:
        await site.service.feed.publish()
        response = await answer(site, read_feed, cursor, limit)
    response.headers["vary"] = "accept"
    return response


class _EventStream(Response):
    media_type = EVENT_STREAM

    def __init__(self, followed: Feed, first: FeedBatch) -> None:
        self._feed, self._first = followed, first
        self.status_code, self.background = 200, None
        # Or nginx would hold the events back until it had a buffer full.
        self.init_headers({"x-accel-buffering": "no"})

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
        if not scope.get(WAS_HEAD):
            async with trio.open_nursery() as nursery:
                nursery.start_soon(_until_disconnected, receive, nursery.cancel_scope)
                # The reader comes back by itself, with the id of the last event that it had.
                with suppress(AdjournError):
                    await self._stream(send)
                nursery.cancel_scope.cancel()
        await send({"type": "http.response.body"})

    async def _stream(self, send: Send) -> None:
        batch, text = self._first, "retry: 2000\n\n" + _as_events(self._first)
        while True:
            await send({"type": "http.response.body", "body": text.encode(), "more_body": True})
            before = batch
            if batch.may_have_more:
                batch = await self._feed.catch_up(batch)
            else:
                with trio.move_on_after(BEAT_SECONDS):
                    batch = await self._feed.after(batch)
            text = _BEAT if batch is before or not batch.messages else _as_events(batch)


async def _until_disconnected(receive: Receive, streaming: trio.CancelScope) -> None:
    while (await receive())["type"] != "http.disconnect":
        pass
    streaming.cancel()


def _as_events(batch: FeedBatch) -> str:
    return "".join(f"id: {m.id}\nevent: {m.type}\ndata: {m.json}\n\n" for m in batch.messages)
