"""The inbox as a stream of events, and the way to clear it."""

from contextlib import suppress
from functools import partial
from typing import Any

import trio
from fastapi import Response
from pydantic import Field

from adapters.web._site import Site, TheSite
from adapters.web.api._event_stream import (
    BEAT,
    BEAT_SECONDS,
    EVENT_STREAM,
    OPENING,
    EventStream,
    Write,
)
from adapters.web.api._requests import Body, SignedIn, player_router
from adapters.web.server._cookies import Session
from engines.values import GameId
from service.base import MAX_ID, as_json
from service.inbox import Contents, InboxItem, SignedOut, events_between, mark_seen
from service.kernel import TIMES
from service.players import digest_of

router = player_router("accounts")

_AN_ITEM = {"schema": {"$ref": "#/components/schemas/InboxItem"}}
_EVENTS: Any = {200: {"content": {EVENT_STREAM: _AN_ITEM}, "description": "Each event's data."}}


class Seen(Body):
    game: int | None = Field(None, ge=0, le=MAX_ID, description="Only what happened in this game.")
    until: int | None = Field(None, ge=0, lt=TIMES.stop, description="An inbox's `until`.")


@router.get("/me/events", response_class=Response, responses=_EVENTS)
async def my_events(site: TheSite, session: SignedIn) -> Response:
    """Stream what is in the caller's inbox now, and then whatever is new, as server-sent events."""
    return EventStream(partial(_stream, site, session))


@router.post("/me/seen", status_code=204)
async def seen(site: TheSite, session: SignedIn, body: Seen) -> Response:
    """Clear what has happened from the inbox. With an empty object, all of it."""
    game = None if body.game is None else GameId(body.game)
    mark = partial(mark_seen, player=session.player.id, game=game, until=body.until)
    await site.service.context.writer.run(mark)
    return Response(status_code=204)


async def _stream(site: Site, session: Session, write: Write) -> None:
    inboxes, uptime = site.inboxes, site.service.context.uptime
    told: Contents | None = None
    with inboxes.watch(session.player.id, digest_of(session.secret)) as watch, suppress(SignedOut):
        await write(OPENING)
        beat_at = trio.current_time() + BEAT_SECONDS
        while True:
            latest, events = None, list[InboxItem]()
            with trio.move_on_at(beat_at):
                latest = await watch.next()
            if latest is not None:
                events = await events_between(inboxes.reader, told, latest, uptime.stamp())
                told = latest
            if events or trio.current_time() >= beat_at:
                text = "".join(f"event: {each.type}\ndata: {as_json(each)}\n\n" for each in events)
                await write(text.encode() or BEAT)
                beat_at = trio.current_time() + BEAT_SECONDS
