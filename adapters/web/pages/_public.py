"""The pages that anyone may read."""

from collections.abc import Callable, Mapping
from functools import partial
from typing import Annotated, Any

from fastapi import APIRouter, Depends, Request
from fastapi.responses import HTMLResponse, RedirectResponse, Response

from adapters.web._site import Id, Site, TheSite
from adapters.web.pages import _page_data as page_data
from adapters.web.pages import _periods as periods
from adapters.web.pages._lists import inbox_part
from adapters.web.pages._rendering import Templates
from adapters.web.server import _cookies as cookies
from adapters.web.server._callers import caller_of
from engines.table import Status
from service.base import game_in_address, player_as_typed, read_game_id
from service.history import Search
from service.players import Player
from service.ratings import Period, read_selection

_MOST_WAITING = 1000

router = APIRouter(include_in_schema=False)


async def _reader(site: TheSite, request: Request) -> Player | None:
    return await cookies.signed_in(site, request)


Reader = Annotated[Player | None, Depends(_reader)]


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
    return HTMLResponse(await site.service.query_runner.ask(render, gather, *given), status)


def _render(templates: Templates, template: str, values: Mapping[str, object]) -> str:
    return templates.render(template, **values)


@router.get("/")
async def home(site: TheSite, request: Request) -> Response:
    attended = partial(site.service.lobby.attended, most=page_data.ON_THE_FRONT_PAGE)
    playing, waiting = await attended(Status.PLAYING), await attended(Status.WAITING)
    options = {kind: each.options for kind, each in site.service.hosted.items()}
    session = await cookies.session_of(site, request)
    player = session.player if session else None
    own = await inbox_part(site, player)
    given = site.kinds, caller_of(request).host_name, playing, waiting, options, player, own
    return cookies.refresh(
        request, await page(site, "home.html", page_data.home, given=given), session
    )


@router.get("/games")
async def history(site: TheSite, request: Request, cursor: str | None = None) -> Response:
    search = Search(**{name: request.query_params.get(name) for name in vars(Search())})
    if (pasted := game_in_address(search.player or "")) is not None:
        return RedirectResponse(f"/games/{pasted}")
    waiting = await site.service.lobby.attended(Status.WAITING, _MOST_WAITING)
    given = site.hosted, search, cursor, waiting
    return await page(site, "history.html", page_data.history, given=given)


@router.get("/games/http{address:path}")
@router.get("/api/v1/games/http{address:path}")
async def pasted_game(request: Request, address: str) -> Response:
    """Takes a game's whole address, where its id belongs."""
    games = request.url.path.partition("/http")[0]
    return RedirectResponse(f"{games}/{read_game_id(address)}")


@router.get("/games/{id}")
async def game(site: TheSite, game_id: Id, reader: Reader = None) -> Response:
    given = site.games, site.hosted, game_id, reader
    return await page(site, "game.html", page_data.game, given=given)


@router.get("/fairness")
async def fairness(site: TheSite) -> Response:
    return HTMLResponse(site.templates.render("fairness.html"))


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
    adapter, now = site.game_as_typed(kind), site.service.context.clock()
    chosen = read_selection(now, period, min_games or 0)
    given = adapter, chosen, cursor, periods.as_chosen(period, chosen), min_games, provisional, now
    return await page(site, "scoreboard.html", page_data.scoreboard, given=given)


@router.get("/players")
async def players(site: TheSite, name: str = "", cursor: str | None = None) -> Response:
    if (pasted := player_as_typed(name)) != name:
        return RedirectResponse(f"/players/{pasted}")
    return await page(site, "players.html", page_data.players, given=(name, cursor))


@router.get("/players/{id}")
async def player(site: TheSite, player_id: Id) -> Response:
    return await page(site, "player.html", page_data.player, given=(site.hosted, player_id))


@router.get("/players/{id}/versus")
async def choose_opponent(
    site: TheSite, player_id: Id, name: str = "", cursor: str | None = None
) -> Response:
    if (pasted := player_as_typed(name)) != name:
        return RedirectResponse(f"/players/{player_id}/versus/{pasted}")
    return await page(site, "players.html", page_data.opponents, given=(player_id, name, cursor))


@router.get("/players/{id}/versus/{other}")
async def head_to_head(
    site: TheSite, player_id: Id, other: int, kind: str | None = None, cursor: str | None = None
) -> Response:
    given = site.hosted, player_id, other, kind, cursor
    return await page(site, "versus.html", page_data.head_to_head, given=given)
