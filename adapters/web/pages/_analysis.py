"""The forms of a replay, and the opening explorer's page."""

from collections.abc import Awaitable, Mapping
from functools import partial

from fastapi import Request
from fastapi.responses import Response
from sqlalchemy import Connection

from adapters._game import GameAdapter
from adapters.web._site import Id, Site, TheSite
from adapters.web.api._requests import status_of
from adapters.web.pages import _page_data as page_data
from adapters.web.pages._forms import Form, key_of, see_other
from adapters.web.pages._newcomers import as_a_player
from adapters.web.pages._public import page
from adapters.web.pages._stale import form_router
from adapters.web.server._callers import caller_of
from engines.values import Refusal
from service.analysis import ask_for_analysis, play_on
from service.base import BadQuery
from service.history import HostedGames, kind_of
from service.openings import explore
from service.players import Player

router = form_router()


@router.post("/games/{id}")
async def study(site: TheSite, request: Request, game_id: Id, form: Form) -> Response:
    """Both forms post to the replay's own address, so that a refusal is shown there."""

    def refused(player: Player | None, refusal: Refusal) -> Awaitable[Response]:
        given = site.games, site.hosted, game_id, player, refusal
        return page(site, "game.html", page_data.game, status_of(refusal), given=given)

    act = _play_on if "from" in form else _analyse
    return await as_a_player(
        site, request, None, partial(act, site, request, game_id, form), refused
    )


@router.get("/openings/{kind}")
async def openings(
    site: TheSite, kind: str, moves: str = "", player: str = "", colour: str = ""
) -> Response:
    given = site.hosted, site.game_as_typed(kind), moves, player, colour
    return await page(site, "openings.html", _explored, given=given)


async def _analyse(
    site: Site, request: Request, game_id: int, form: Mapping[str, str], player: Player
) -> Response | Refusal:
    refusal = await ask_for_analysis(site.service.context, site.hosted, player.id, game_id)
    place = f"#{version}" if (version := _number(form, "version")) else ""
    return refusal or see_other(f"/games/{game_id}{place}")


async def _play_on(
    site: Site, request: Request, game_id: int, form: Mapping[str, str], player: Player
) -> Response | Refusal:
    opened = await play_on(
        site.service.context,
        site.hosted,
        player,
        caller_of(request).address,
        game_id,
        version=_number(form, "from") or 0,
        colour=form.get("colour"),
        level=_number(form, "level"),
        key=key_of(form, player),
    )
    if isinstance(opened, Refusal):
        return opened
    kind = await site.ask(lambda db: kind_of(db, site.games, opened))
    return see_other(f"/play/{kind}/{opened}")


def _number(form: Mapping[str, str], name: str) -> int | None:
    text = form.get(name, "")
    return int(text) if text.isdecimal() and len(text) < 10 else None


def _explored(
    db: Connection, hosted: HostedGames, adapter: GameAdapter, moves: str, player: str, colour: str
) -> page_data.Values:
    """What was mistyped stays in its field, to be corrected."""
    asked = {"moves": moves, "player": player, "colour": colour if player.strip() else ""}
    try:
        found, problem = explore(db, hosted, adapter.kind, *asked.values()), None
    except BadQuery as error:
        found, problem = None, str(error)
    return {"adapter": adapter, "found": found, "problem": problem, "asked": asked}
