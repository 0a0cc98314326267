"""Records in bulk."""

import math
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Annotated, Any

import structlog
import trio
from fastapi import Query, Request
from fastapi.responses import Response
from starlette.types import Receive, Scope, Send

from adapters.web._site import TheSite
from adapters.web.api._event_stream import Write, until_disconnected
from adapters.web.api._history import Moment, Order, Player, Tournament
from adapters.web.api._reading import public_router
from adapters.web.server._bridge import PATIENCE_SECONDS, PIECE
from adapters.web.server._callers import caller_of
from adapters.web.server._guard import WAS_HEAD
from service.base import AdjournError
from service.history import Search
from service.records import Downloads, RecordsRequest, read_request

_MEDIA_TYPES = {"csv": "text/csv", "jsonl": "application/x-ndjson", "zip": "application/zip"}
_PLAIN_TEXT = "text/plain"
_A_FILE: dict[str, Any] = {"schema": {"type": "string", "format": "binary"}}

log = structlog.get_logger()
router = public_router()


@router.get(
    "/records",
    response_class=Response,
    responses={200: {"content": dict.fromkeys([*_MEDIA_TYPES.values(), _PLAIN_TEXT], _A_FILE)}},
)
async def records(
    site: TheSite,
    request: Request,
    format: Annotated[str, Query(description="`csv`, `jsonl`, `ggf` or `mat`.")] = "csv",
    kind: str | None = None,
    status: str | None = None,
    player: Player = None,
    since: Moment = None,
    until: Moment = None,
    zone: Annotated[str | None, Query(description="For times that name none.")] = None,
    tournament: Tournament = None,
    sort: Order = None,
) -> Response:
    """Download every game that `/games` would list, as one file that is sent as it is made."""
    search = Search(kind, status, player, since, until, zone, tournament, sort)
    notations = [each for game in site.games.values() for each in game.notations]
    asked = read_request(site.hosted, notations, format, search)
    downloads = site.service.context.part(Downloads)
    return _Download(asked, partial(downloads.send, site.hosted, asked, caller_of(request).address))


class _Download(Response):
    """Its status waits for the first piece, so that a refusal is an ordinary error."""

    def __init__(self, asked: RecordsRequest, produce: Callable[[Write], Awaitable[None]]) -> None:
        self._produce = produce
        self.status_code, self.background = 200, None
        self.media_type = _MEDIA_TYPES.get(asked.file_name.rpartition(".")[2], _PLAIN_TEXT)
        disposition = f'attachment; filename="{asked.file_name}"'
        # Or nginx would take it all at once, and keep it on disk for a slow reader.
        self.init_headers({"content-disposition": disposition, "x-accel-buffering": "no"})
        self._begun = False

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        failure, whole, head_only = None, False, bool(scope.get(WAS_HEAD))
        async with trio.open_nursery() as nursery:
            nursery.start_soon(until_disconnected, receive, nursery.cancel_scope)
            try:
                await self._produce(partial(self._write, send, nursery.cancel_scope, head_only))
                whole = True
            except AdjournError as error:
                failure = error
            nursery.cancel_scope.cancel()
        if failure and not self._begun:
            raise failure
        # An answer that lacks its end tells the reader that the file is not whole.
        if whole or (head_only and self._begun):
            await send({"type": "http.response.body"})
        elif failure:
            log.warning("a download was broken off", reason=str(failure))

    async def _write(
        self, send: Send, sending: trio.CancelScope, head_only: bool, data: bytes
    ) -> None:
        if not self._begun:
            self._begun = True
            await send({"type": "http.response.start", "status": 200, "headers": self.raw_headers})
        if head_only:
            sending.cancel()
        for start in range(0, len(data), PIECE):
            await trio.lowlevel.checkpoint_if_cancelled()
            # Over HTTP/2, a reader can stall us without filling the socket.
            sending.deadline = trio.current_time() + PATIENCE_SECONDS
            piece = data[start : start + PIECE]
            await send({"type": "http.response.body", "body": piece, "more_body": True})
        sending.deadline = math.inf
        await trio.lowlevel.checkpoint()
