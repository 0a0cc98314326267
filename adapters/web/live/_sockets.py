"""The WebSocket routes: one to watch a game, one to play."""

from collections.abc import Awaitable, Callable
from contextlib import closing
from functools import partial
from typing import Any

import structlog
from fastapi import APIRouter, WebSocket
from sqlalchemy import Connection

from adapters._failures import first_cause
from adapters.web._site import Id, Site, TheSite
from adapters.web.live._line import Line
from adapters.web.live._session import BrowserSession, goodbye
from adapters.web.live._watchers import turn_away, watch_game
from adapters.web.server import _cookies as cookies
from adapters.web.server import _transports as transports
from adapters.web.server._callers import caller_of
from engines.values import GameId, Refusal
from service.base import Address, AdjournError, NotFound, could_be_an_id
from service.history import find_game
from service.lobby import NO_SUCH_GAME, TableRequest
from service.players import digest_of
from service.sessions import SIGNED_OUT, PlayerSession, connect_to_table

log = structlog.get_logger()
router = APIRouter(prefix="/live")


@router.websocket("/{kind}/{id}")
async def watch(site: TheSite, socket: WebSocket, kind: str, game_id: Id) -> None:
    async def arrive(line: Line, address: Address) -> None:
        if await site.service.context.reader.run(partial(_is_listed, game_id)):
            await watch_game(site.service, site.watched, kind, GameId(game_id), address, line)
        else:
            await turn_away(line, NO_SUCH_GAME)

    await _with_a_line(site, socket, kind, arrive)


@router.websocket("/{kind}")
async def play(
    site: TheSite,
    socket: WebSocket,
    kind: str,
    game: int | None = None,
    find: bool = False,
    clock: str | None = None,
    rated: bool = True,
    greets: bool = False,
    min_rating: int | None = None,
    max_rating: int | None = None,
    chat: bool = False,
) -> None:
    """With both `game` and `find`, it goes back to that table, or to another if the seat has gone.

    With `greets`, the seat waits for a first message, so an attempt that was given up takes none.
    """

    async def arrive(player_session: PlayerSession) -> Refusal | None:
        if (session := await cookies.session_of(site, socket)) is None:
            return SIGNED_OUT
        entered = await player_session.identity.enter(session.player, digest_of(session.secret))
        if isinstance(entered, Refusal):
            return entered
        search = None
        if find and site.games[kind].rules.max_seats > 1:
            limits: dict[str, Any] = {"min_rating": min_rating, "max_rating": max_rating}
            search = TableRequest(kind, "anyone", clock, rated, **limits)
        named = GameId(game) if game is not None and could_be_an_id(game) else None
        return await connect_to_table(site.service.context, player_session, named, search)

    await _converse(site, socket, kind, arrive, greets=greets, chat=chat)


async def _converse(
    site: Site,
    socket: WebSocket,
    kind: str,
    arrive: Callable[[PlayerSession], Awaitable[Refusal | None]],
    *,
    greets: bool = False,
    chat: bool = False,
) -> None:
    async def talk(line: Line, address: Address) -> None:
        if greets and not await line.greeted():
            return
        session = BrowserSession(site.service, kind, address, line)
        with closing(session.player_session):
            if refusal := await arrive(session.player_session):
                line.hang_up(goodbye(refusal.reason))
            await session.run(with_chat=chat)

    await _with_a_line(site, socket, kind, talk)


async def _with_a_line(
    site: Site, socket: WebSocket, kind: str, talk: Callable[[Line, Address], Awaitable[None]]
) -> None:
    if kind not in site.games:
        await socket.close()
        return
    transport = await transports.accept(socket)
    service, address = site.service, caller_of(socket).address
    line = Line(
        socket, service.settings.limits, trusted=service.quotas.trusts(address), transport=transport
    )
    try:
        await talk(line, address)
    except* AdjournError as failures:
        # The page reconnects, and is shown what the log holds.
        log.warning("connection closed", listener="http", reason=str(first_cause(failures)))


def _is_listed(game_id: int, connection: Connection) -> bool:
    try:
        return find_game(connection, game_id) is not None
    except NotFound:
        return False
