"""The feed, a page at a time or as server-sent events."""

from functools import lru_cache, partial
from typing import Annotated

import trio
from fastapi import Header, Query, Request
from fastapi.responses import Response

from adapters.web._site import TheSite
from adapters.web.api._event_stream import (
    BEAT,
    BEAT_SECONDS,
    EVENT_STREAM,
    OPENING,
    EventStream,
    Write,
)
from adapters.web.api._reading import Limit, answer, public_router
from service.feed import Feed, FeedBatch, FeedPage, read_feed
from service.kernel import DEFAULT_LIMIT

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
    """List each game's start and end, exactly once. `Accept: text/event-stream` gets a stream."""
    response: Response
    if EVENT_STREAM in request.headers.get("accept", "").lower():
        first = await site.service.feed.read(last_event_id or cursor)
        response = EventStream(partial(_stream, site.service.feed, first))
    else:
        await site.service.feed.publish()
        response = await answer(site, read_feed, cursor, limit)
    response.headers["vary"] = "accept"
    return response


async def _stream(followed: Feed, batch: FeedBatch, write: Write) -> None:
    """A reader who is cut off comes back with the id of the last event that it had."""
    text = OPENING + _as_events(batch)
    while True:
        await write(text)
        before = batch
        if batch.may_have_more:
            batch = await followed.catch_up(batch)
        else:
            with trio.move_on_after(BEAT_SECONDS):
                batch = await followed.after(batch)
        text = BEAT if batch is before or not batch.messages else _as_events(batch)


@lru_cache(maxsize=4)
def _as_events(batch: FeedBatch) -> bytes:
    """All who share a batch share its text too."""
    events = (f"id: {m.id}\nevent: {m.type}\ndata: {m.json}\n\n" for m in batch.messages)
    return "".join(events).encode()
