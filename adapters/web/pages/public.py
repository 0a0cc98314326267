"""The pages that anyone may read."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Any

from fastapi import APIRouter, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response

from adapters.web.pages import gathering
from adapters.web.pages.rendering import Templates
from adapters.web.server import cookies
from adapters.web.server.callers import caller_of
from adapters.web.site import Id, Site, TheSite
from engines.table import Status
from service.queries.games import Search
from service.queries.selection import Period, read_selection
from service.queries.typed import game_in_address, player_as_typed, read_choice, read_game_id

_MOST_WAITING = 1000

router = APIRouter(include_in_schema=False)


async def page(
    site: Site,
    template: str,
    gather: Callable[..., Mapping[str, object]],
    status: int = 200,
    *,
    given: tuple[Any, ...] = (),
) -> HTMLResponse:
    """`gather` is called with a connection and what is `given`."""
    render = partial(_render, site.templates, template)
    return HTMLResponse(await site.hall.archive.ask(render, gather, *given), status)


def _render(templates: Templates, template: str, values: Mapping[str, object]) -> str:
    return templates.render(template, **values)


@router.get("/")
async def home(site: TheSite, request: Request) -> Response:
    attended = partial(site.hall.lobby.attended, most=gathering.ON_THE_FRONT_PAGE)
    playing, waiting = await attended(Status.PLAYING), await attended(Status.WAITING)
    options = {kind: offer.options for kind, offer in site.hall.offers.items()}
    player = await cookies.signed_in(site, request)
    given = site.kinds, caller_of(request).host_name, playing, waiting, options, player
    return await page(site, "home.html", gathering.home, given=given)


@router.get("/games")
async def history(site: TheSite, request: Request, cursor: str | None = None) -> Response:
    search = Search(**{name: request.query_params.get(name) for name in vars(Search())})
    if (pasted := game_in_address(search.player or "")) is not None:
        return RedirectResponse(f"/games/{pasted}")
    waiting = await site.hall.lobby.attended(Status.WAITING, _MOST_WAITING)
    given = site.offers, search, cursor, waiting
    return await page(site, "history.html", gathering.history, given=given)


@router.get("/games/http{address:path}")
@router.get("/api/v1/games/http{address:path}")
async def pasted_game(request: Request, address: str) -> Response:
    """A game's whole address, where its id belongs."""
    games = request.url.path.partition("/http")[0]
    return RedirectResponse(f"{games}/{read_game_id(address)}")


@router.get("/games/{id}")
async def game(site: TheSite, game_id: Id) -> Response:
    return await page(site, "game.html", gathering.game, given=(site.games, site.offers, game_id))


@router.get("/scoreboards")
async def first_scoreboard(site: TheSite) -> Response:
    return RedirectResponse(f"/scoreboards/{next(iter(site.games))}")


@router.get("/scoreboards/{kind}")
async def scoreboard(
    site: TheSite,
    kind: str,
    cursor: str | None = None,
    period: str = Period.ALL,
    min_games: int | None = None,
    provisional: str | None = None,
) -> Response:
    """`provisional` is a cursor among the provisional ratings, which follow the ranked ones."""
    adapter, period = site.game_as_typed(kind), read_choice("period", period, list(Period))
    chosen = read_selection(site.hall.context.clock(), period, min_games or 0)
    given = adapter, chosen, cursor, period, min_games, provisional
    return await page(site, "scoreboard.html", gathering.scoreboard, given=given)


@router.get("/players")
async def players(site: TheSite, name: str = "", cursor: str | None = None) -> Response:
    if (pasted := player_as_typed(name)) != name:
        return RedirectResponse(f"/players/{pasted}")
    return await page(site, "players.html", gathering.players, given=(name, cursor))


@router.get("/players/{id}")
async def player(site: TheSite, player_id: Id) -> Response:
    return await page(site, "player.html", gathering.player, given=(site.offers, player_id))


@router.get("/players/{id}/versus")
async def choose_opponent(
    site: TheSite, player_id: Id, name: str = "", cursor: str | None = None
) -> Response:
    if (pasted := player_as_typed(name)) != name:
        return RedirectResponse(f"/players/{player_id}/versus/{pasted}")
    return await page(site, "players.html", gathering.opponents, given=(player_id, name, cursor))


@router.get("/players/{id}/versus/{other}")
async def head_to_head(
    site: TheSite, player_id: Id, other: int, kind: str | None = None, cursor: str | None = None
) -> Response:
    given = site.offers, player_id, other, kind, cursor
    return await page(site, "versus.html", gathering.head_to_head, given=given)
