"""The WebSocket routes: one to watch a game, one to play."""

from collections.abc import Awaitable, Callable
from contextlib import closing

import structlog
from fastapi import APIRouter, WebSocket

from adapters._failures import first_cause
from adapters.web.live.line import Line
from adapters.web.live.session import BrowserSession, goodbye
from adapters.web.opening import TableRequest
from adapters.web.server import cookies, transports
from adapters.web.server.callers import caller_of
from adapters.web.site import Id, Site, TheSite
from engines.values import GameId, Refusal
from service.base.errors import AdjournError, NotFound
from service.base.ids import could_be_an_id
from service.lobby.lobby import NO_SUCH_GAME
from service.players.credentials import digest_of
from service.queries.games import find_game
from service.visitor import SIGNED_OUT, Visitor

log = structlog.get_logger()
router = APIRouter(prefix="/live")


@router.websocket("/{kind}/{id}")
async def watch(site: TheSite, socket: WebSocket, kind: str, game_id: Id) -> None:
    async def arrive(visitor: Visitor) -> Refusal | None:
        try:
            listed = await site.ask(lambda db: find_game(db, game_id))
        except NotFound:
            return NO_SUCH_GAME
        return await visitor.watch(listed.id)

    await _converse(site, socket, kind, arrive)


@router.websocket("/{kind}")
async def play(
    site: TheSite,
    socket: WebSocket,
    kind: str,
    game: int | None = None,
    find: bool = False,
    clock: str | None = None,
    rated: bool = True,
) -> None:
    """With both `game` and `find`: back to that table, or to another if the seat has gone."""

    async def arrive(visitor: Visitor) -> Refusal | None:
        if (session := await cookies.session_of(site, socket)) is None:
            return SIGNED_OUT
        await visitor.identity.assume(session.player, digest_of(session.secret))
        refusal: Refusal | None = NO_SUCH_GAME
        if game is not None and could_be_an_id(game):
            refusal = await visitor.join(GameId(game), may_sit=not find)
        if refusal and find and site.games[kind].rules.max_seats > 1:
            terms = TableRequest(kind, "anyone", clock, rated).terms(site.hall.offers[kind])
            return terms if isinstance(terms, Refusal) else await visitor.match(terms=terms)
        return refusal

    await _converse(site, socket, kind, arrive)


async def _converse(
    site: Site, socket: WebSocket, kind: str, arrive: Callable[[Visitor], Awaitable[Refusal | None]]
) -> None:
    if kind not in site.games:
        await socket.close()
        return
    transport = await transports.accept(socket)
    hall, address = site.hall, caller_of(socket).address
    line = Line(
        socket, hall.settings.limits, trusted=hall.quotas.trusts(address), transport=transport
    )
    session = BrowserSession(hall, kind, address, line)
    try:
        with closing(session.visitor):
            if refusal := await arrive(session.visitor):
                line.hang_up(goodbye(refusal.reason))
            await session.run()
    except* AdjournError as failures:
        # The page reconnects, and is shown what the log holds.
        log.warning("connection closed", listener="http", reason=str(first_cause(failures)))
