"""The API for analysis and the opening explorer."""

from typing import Annotated, Any

from fastapi import Query, Request, Response
from pydantic import Field

from adapters.web._site import Id, Site, TheSite
from adapters.web.api._problems import Problem
from adapters.web.api._reading import answer, public_router
from adapters.web.api._requests import Body, Keyed, SignedIn, granted, player_router
from adapters.web.api._tables import TableMessage, look
from adapters.web.server._callers import caller_of
from engines.values import Refusal
from service.analysis import Analysis, ask_for_analysis, play_on, read_analysis
from service.base import as_json
from service.openings import Exploration, explore

reading, asking = public_router(), player_router("playing")

_NOT_OVER: Any = {409: {"model": Problem, "description": "The game is not over."}}


@reading.get("/games/{id}/analysis", response_model=Analysis, responses=_NOT_OVER)
async def analysis(site: TheSite, game_id: Id) -> Response:
    """Get a verdict on each decision, and each player's error rate. It is 404 until asked for."""
    return await _analysis(site, game_id)


@asking.post("/games/{id}/analysis", response_model=Analysis, responses=_NOT_OVER)
async def analyse(
    site: TheSite,
    session: SignedIn,
    game_id: Id,
    again: Annotated[bool, Query(description="Make it anew, although it is done.")] = False,
) -> Response:
    """Ask for the analysis of any game that is over. It is safe to repeat."""
    context = site.service.context
    granted(await ask_for_analysis(context, site.hosted, session.player.id, game_id, again=again))
    return await _analysis(site, game_id)


class Continuation(Body):
    version: int = Field(description="The new game begins as this one stood at that version.")
    colour: str | None = Field(None, description="The caller's. By default, the one to move.")
    level: int | None = Field(None, description="Of the computer, from 1.")


@asking.post("/games/{id}/play-on", response_model=TableMessage, responses=_NOT_OVER)
async def play_on_from(
    site: TheSite,
    request: Request,
    session: SignedIn,
    game_id: Id,
    body: Continuation,
    key: Keyed = None,
) -> Response:
    """Open a casual game against the computer, from a position of any game that is over."""
    context, address = site.service.context, caller_of(request).address
    opened = await play_on(
        context, site.hosted, session.player, address, game_id, **dict(body), key=key
    )
    return await look(site, request, session, granted(opened))


@reading.get("/openings/{kind}", response_model=Exploration)
async def openings(
    site: TheSite,
    kind: str,
    moves: Annotated[str, Query(description="From the start, such as `f5d6`.")] = "",
    player: Annotated[str | None, Query(description="An id or a name.")] = None,
    colour: Annotated[str | None, Query(description="The one that the player had.")] = None,
) -> Response:
    """Get what was played in a position, and how those games ended."""
    kind = site.game_as_typed(kind).kind
    return await answer(site, explore, site.hosted, kind, moves, player, colour)


async def _analysis(site: Site, game_id: int) -> Response:
    text = await site.service.query_runner.ask(_as_text, read_analysis, site.hosted, game_id)
    return Response(granted(text), media_type="application/json")


def _as_text(found: Analysis | Refusal) -> str | Refusal:
    return found if isinstance(found, Refusal) else as_json(found)
