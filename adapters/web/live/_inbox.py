"""The socket that keeps a page's lists current.

It is a WebSocket, and not a stream of events, since a browser opens only six HTTP/1.1 connections
to one site: the seventh tab would hang, and so would every other page.
"""

from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import lru_cache, partial
from random import uniform

import trio
from fastapi import APIRouter, WebSocket

from adapters.web._site import Site, TheSite
from adapters.web.live._line import Line, Message
from adapters.web.live._session import goodbye
from adapters.web.pages._lists import render_inbox
from adapters.web.pages._rendering import Templates
from adapters.web.server import _cookies as cookies
from adapters.web.server import _transports as transports
from adapters.web.server._callers import caller_of
from adapters.web.server._cookies import Session
from service.base import AdjournError
from service.inbox import Contents, OpenTables, SignedOut, TableList
from service.players import digest_of

BEAT_SECONDS = 25.0
_PAUSE_SECONDS = 0.3
"""So long passes between two pictures of one inbox, which may have a fast game in it."""
_OUT_OF_DATE = goodbye("This browser has signed in or out since this page was opened.")

router = APIRouter(prefix="/live")


@router.websocket("/me/inbox")
async def inbox(
    site: TheSite, socket: WebSocket, page_of: int | None = None, at_table: int | None = None
) -> None:
    """A table's page is told only which game is next. Any other gets the lists, as HTML."""
    transport = await transports.accept(socket)
    service = site.service
    trusted = service.quotas.trusts(caller_of(socket).address)
    line = Line(socket, service.settings.limits, trusted=trusted, transport=transport)
    line.beat_seconds = BEAT_SECONDS
    async with trio.open_nursery() as nursery:
        nursery.start_soon(_follow, site, socket, line, page_of, at_table)
        await line.run(_ignore, _beat)
        nursery.cancel_scope.cancel()


async def _follow(
    site: Site, socket: WebSocket, line: Line, page_of: int | None, at_table: int | None
) -> None:
    try:
        session = await cookies.session_of(site, socket)
    except AdjournError:
        # The page comes back by itself.
        line.hang_up()
        return
    if (session and session.player.id) != page_of:
        # Another player's games must not appear under this one's name.
        line.hang_up(_OUT_OF_DATE)
    elif session and at_table is not None:
        await _follow_inbox(site, session, line, partial(_next_game, site, at_table))
    else:
        async with trio.open_nursery() as nursery:
            if session:
                lists = partial(_lists, site, session)
                nursery.start_soon(_follow_inbox, site, session, line, lists)
            await _follow_open_tables(site, line)


async def _follow_inbox(
    site: Site, session: Session, line: Line, picture: Callable[[Contents], Awaitable[Message]]
) -> None:
    watching = site.inboxes.watch(session.player.id, digest_of(session.secret))
    with suppress(SignedOut), watching as watch:
        while True:
            line.send(await picture(await watch.next()))
            await trio.sleep(_PAUSE_SECONDS)
    line.hang_up(_OUT_OF_DATE)


async def _lists(site: Site, session: Session, contents: Contents) -> Message:
    inbox, html = await render_inbox(site, session.player, contents)
    return {"type": "inbox", "due": len(inbox.waiting), "html": str(html)}


async def _next_game(site: Site, at_table: int, contents: Contents) -> Message:
    games = contents.games(site.service.context.uptime.stamp())
    due = [game for game in games if game.your_turn]
    if not due or any(game.id == at_table for game in due):
        return {"type": "next", "due": 0}
    return {"type": "next", "due": len(due), "path": f"/play/{due[0].kind}/{due[0].id}"}


async def _follow_open_tables(site: Site, line: Line) -> None:
    tables = site.service.context.part(OpenTables)
    with tables.watch() as watch:
        await watch.changed()
        while True:
            line.send({"type": "tables", "html": _open_tables(site.templates, tables.latest)})
            await watch.changed()
            # The pause is random, so that a thousand pages are not told in one instant.
            await trio.sleep(uniform(0, tables.pause))


@lru_cache(maxsize=1)
def _open_tables(templates: Templates, tables: TableList | None) -> str:
    """It is made once for all pages. Each leaves out its own player's, and signs the forms."""
    return templates.render("open_tables.html", waiting=tables.games if tables else [])


async def _ignore(message: Message) -> None:
    pass


async def _beat() -> Message:
    return {"type": "beat"}
