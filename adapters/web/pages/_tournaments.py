"""The pages and forms of tournaments."""

from collections.abc import Mapping
from functools import partial

from fastapi import Request
from fastapi.responses import HTMLResponse, JSONResponse, Response

from adapters.web._site import Id, Site, TheSite
from adapters.web.api._requests import status_of
from adapters.web.pages import _tournament_data as data
from adapters.web.pages._account import SignedIn
from adapters.web.pages._forms import Form, key_of, section, see_other
from adapters.web.pages._newcomers import as_a_player
from adapters.web.pages._public import page as render
from adapters.web.pages._stale import form_router
from adapters.web.server import _cookies as cookies
from engines.values import PlayerId, Refusal
from service import tournaments
from service.base import BadQuery, printable
from service.players import Attribution, Player
from service.tournaments import Director, Format, Tournament, TournamentRequest

router = form_router("/tournaments")


@router.get("")
async def listing(
    site: TheSite, request: Request, player: int | None = None, cursor: str | None = None
) -> Response:
    given = site.kinds, await cookies.signed_in(site, request), player, cursor
    return await render(site, "tournaments.html", data.listing, given=given)


@router.get("/new")
async def blank_form(site: TheSite, request: Request) -> Response:
    return await _form(site, {}, await cookies.signed_in(site, request), None)


@router.post("/new")
async def create(site: TheSite, request: Request, form: Form) -> Response:
    asked = _read_form(form)

    async def hold(player: Player) -> Response | Refusal:
        made = await _director(site).create(asked, player.id, key_of(form, player))
        return made if isinstance(made, Refusal) else see_other(f"/tournaments/{made}")

    return await as_a_player(site, request, form.get("name"), hold, partial(_form, site, form))


@router.get("/{id}")
async def tournament(
    site: TheSite, request: Request, id: Id, invitation: str = "", round: int = 0, page: int = 1
) -> Response:
    player = await cookies.signed_in(site, request)
    return await _page(site, "tournament.html", id, player, None, invitation, round, page)


@router.get("/{id}/pulse")
async def pulse(site: TheSite, request: Request, id: Id) -> Response:
    """Its pages ask this often, to learn when to read it again, and when to go to a table."""
    player = await cookies.signed_in(site, request)
    found = await site.ask(
        partial(tournaments.pulse_of, id=id, player=player.id if player else None)
    )
    return JSONResponse(vars(found))


@router.post("/{id}/enter")
async def enter(site: TheSite, request: Request, id: Id, form: Form) -> Response:
    invitation = form.get("invitation", "")
    refused = partial(_page, site, "tournament.html", id, invitation=invitation)

    async def enter_as(player: Player) -> Response | Refusal:
        entered = await _director(site).grant(tournaments.enter, id, player.id, invitation)
        return entered if isinstance(entered, Refusal) else see_other(f"/tournaments/{id}")

    return await as_a_player(site, request, form.get("name"), enter_as, refused)


@router.post("/{id}/withdraw")
async def withdraw(site: TheSite, id: Id, session: SignedIn) -> Response:
    player = session.player
    changed = await _director(site).grant(tournaments.withdraw, id, player.id)
    return await _after(site, id, player, changed)


@router.post("/{id}/start")
async def start(site: TheSite, id: Id, session: SignedIn) -> Response:
    player = session.player
    changed = await _director(site).start(id, Attribution(player=player.id))
    if isinstance(changed, Tournament):
        found = await site.ask(partial(tournaments.pulse_of, id=id, player=player.id))
        if found.game is not None and found.live:
            return see_other(f"/play/{changed.plan.kind}/{found.game}")
    return await _after(site, id, player, changed)


@router.get("/{id}/manage")
async def manage(site: TheSite, request: Request, id: Id, round: int = 0) -> Response:
    player = await cookies.signed_in(site, request)
    return await _page(site, "tournament_manage.html", id, player, None, round=round)


@router.post("/{id}/cancel")
async def cancel(site: TheSite, id: Id, session: SignedIn) -> Response:
    player = session.player
    changed = await _director(site).grant(tournaments.cancel, id, Attribution(player=player.id))
    return await _after(site, id, player, changed, "tournament_manage.html")


@router.post("/{id}/remove")
async def remove(site: TheSite, id: Id, session: SignedIn, form: Form) -> Response:
    player = session.player
    removed, by = PlayerId(_number(form, "player")), Attribution(player=player.id)
    changed = await _director(site).grant(tournaments.remove, id, removed, by)
    return await _after(site, id, player, changed, "tournament_manage.html")


@router.post("/{id}/result")
async def set_result(site: TheSite, id: Id, session: SignedIn, form: Form) -> Response:
    player = session.player
    round, board = _number(form, "round"), _number(form, "board")
    result, by = form.get("result", ""), Attribution(player=player.id)
    changed = await _director(site).grant(tournaments.set_result, id, round, board, result, by)
    return await _after(site, id, player, changed, "tournament_manage.html", round)


def _director(site: Site) -> Director:
    return site.service.context.part(Director)


def _read_form(form: Mapping[str, str]) -> TournamentRequest:
    """The form has fields for every game and format. Those of the others are passed over."""
    kind, format = form.get("kind", ""), form.get("format", "")
    return TournamentRequest(
        name=form.get("title", ""),
        kind=kind,
        format=format,
        clock=form.get("clock", ""),
        rounds=_number(form, "rounds") if format == Format.SWISS and "rounds" in form else None,
        games=_number(form, "games") if "games" in form else 1,
        options=section(form, kind),
        rated=form.get("rated") != "false",
        private=form.get("private") == "true",
        starts_at=form.get("starts_at"),
        zone=form.get("zone"),
        show_up=form.get("show_up"),
    )


def _number(form: Mapping[str, str], name: str) -> int:
    if not ((text := form.get(name, "").strip()).isdecimal() and len(text) <= 10):
        raise BadQuery(name, "must be a whole number")
    return int(text)


async def _form(
    site: Site, typed: Mapping[str, str], player: Player | None, refusal: Refusal | None
) -> Response:
    hosted = site.service.hosted
    text = site.templates.render(
        "tournament_new.html",
        hosted={kind: hosted[kind] for kind in tournaments.kinds_for_two(hosted)},
        typed={name: printable(value) for name, value in typed.items()},
        player=player,
        refusal=refusal,
    )
    return HTMLResponse(text, status_of(refusal) if refusal else 200)


async def _page(
    site: Site,
    template: str,
    id: int,
    player: Player | None,
    refusal: Refusal | None,
    invitation: str = "",
    round: int = 0,
    page: int = 1,
) -> Response:
    given = id, player, printable(invitation), round, page, {"refusal": refusal}
    status = status_of(refusal) if refusal else 200
    return await render(site, template, data.tournament, status, given=given)


async def _after(
    site: Site,
    id: int,
    player: Player,
    changed: Tournament | Refusal,
    template: str = "tournament.html",
    round: int = 0,
) -> Response:
    if isinstance(changed, Refusal):
        return await _page(site, template, id, player, changed, round=round)
    return see_other(f"/tournaments/{id}{f'?round={round}' * bool(round)}")
