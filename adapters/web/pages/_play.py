"""The pages and forms that lead to a table."""

import re
from collections.abc import Awaitable
from functools import partial
from urllib.parse import urlencode

from attrs import evolve
from fastapi import Request
from fastapi.responses import HTMLResponse, Response

from adapters.web._seating import look_on, open_table
from adapters.web._site import Id, Site, TheSite
from adapters.web.pages._forms import Form, key_of, see_other
from adapters.web.pages._invitations import invitation_page, keeps_seats, shuts_out
from adapters.web.pages._joining import join_page
from adapters.web.pages._lobby import destination, lists_alone, lobby_page
from adapters.web.pages._newcomers import as_a_player
from adapters.web.pages._stale import SignedOut, form_router
from adapters.web.pages._table_form import rating_gap, read_request, requoted, search_query
from adapters.web.server import _cookies as cookies
from adapters.web.server._callers import caller_of
from adapters.web.server._cookies import Session
from adapters.web.server._devices import device_of
from engines.table import Table
from engines.values import Refusal, plural
from service.base import BadQuery
from service.chat import LONGEST_LINE
from service.inbox import mark_seen, see_game
from service.lobby import TableRequest, limits_around, read_offer
from service.moderation import LONGEST_REPORT
from service.players import Player

router = form_router("/play")


@router.get("")
async def lobby(site: TheSite, request: Request) -> Response:
    session = await cookies.session_of(site, request)
    player = session.player if session else None
    code = await cookies.unnoted_code(site, request, player) if player else None
    return cookies.refresh(request, await lobby_page(site, player, code), session)


@router.get("/lists")
async def lists(site: TheSite, request: Request) -> Response:
    """Answers with the lobby's lists alone.

    A socket keeps our own pages current, so none of them asks.
    """
    return await lists_alone(site, await cookies.signed_in(site, request))


@router.post("")
async def start(site: TheSite, request: Request, form: Form) -> Response:
    asked = read_request(site, form) if "start" in form else None
    name = form.get("name") or (None if asked else "")

    def refused(player: Player | None, refusal: Refusal) -> Awaitable[Response]:
        return lobby_page(site, player, form=form, refusal=refusal)

    return await as_a_player(
        site, request, name, partial(_start, site, request, form, asked), refused
    )


@router.post("/seen")
async def seen(site: TheSite, request: Request, form: Form) -> Response:
    """Only what its page showed is cleared, and not what has happened since."""
    if (player := await cookies.signed_in(site, request)) is None:
        raise SignedOut
    if not re.fullmatch("[0-9]{1,17}", until := form.get("until", "")):
        raise BadQuery("until", "must be a whole number")
    await site.service.context.writer.run(partial(mark_seen, player=player.id, until=int(until)))
    on_front_page = request.headers.get("referer", "").partition("?")[0].endswith("/")
    return see_other("/" if on_front_page else "/play")


@router.get("/recover")
async def ask_for_recovery_code(site: TheSite, request: Request) -> Response:
    """A player who finds themselves watching their own game signs in here, and is led back."""
    leads_to = destination(request.query_params)
    if await cookies.signed_in(site, request):
        return see_other(leads_to or "/play")
    return HTMLResponse(site.templates.render("sign_in.html", destination=leads_to))


@router.post("/recover")
async def recover(site: TheSite, request: Request, form: Form) -> Response:
    signed = await site.accounts.recover(form.get("code", ""), device_of(request))
    if isinstance(signed, Refusal):
        # The lobby shows who is playing.
        if site.service.settings.private_history or site.service.settings.by_invitation:
            return join_page(site, form, signed, 422)
        return await lobby_page(site, None, form=form, refusal=signed)
    former = await cookies.session_of(site, request)
    return cookies.sign_in(request, see_other(destination(form) or "/play"), signed, former)


@router.get("/{kind}")
async def find_a_table(site: TheSite, request: Request, kind: str) -> Response:
    kind = site.game(kind).kind
    if (session := await cookies.session_of(site, request)) is None:
        return await lobby_page(site, None, form={"next": request.url.path})
    query = search_query(request.query_params)
    limits = read_request(site, {**request.query_params, "start": f"{kind}:anyone"})
    return _table_page(site, request, session, kind, None, None, looking_for=query, search=limits)


@router.get("/{kind}/{id}")
async def table(site: TheSite, request: Request, kind: str, game_id: Id) -> Response:
    """Opening an invitation takes no seat. That is for its page's button."""
    session = await cookies.session_of(site, request)
    player = session.player if session else None
    at = await look_on(site.service, site.game(kind).kind, game_id, caller_of(request).address)
    found = None if isinstance(at, Refusal) else at.table
    if player and not isinstance(at, Refusal):
        await see_game(site.service.context, player.id, at.game_id)
    no_seat = found is not None and shuts_out(site, found, player)
    if found and no_seat and (found.started or not found.private):
        return see_other(f"/games/{game_id}")
    if not isinstance(at, Refusal) and not at.table.started:
        may_sit = player and (at.table.seat_of(player.id) is not None or not keeps_seats(at.table))
        if at.table.over or no_seat or not may_sit:
            return cookies.refresh(request, await invitation_page(site, player, at), session)
    if session is None:
        return await lobby_page(site, None, form={"next": request.url.path})
    extras: dict[str, object] = {}
    if found and not found.started:
        extras["offer"] = await site.ask(partial(read_offer, game=game_id, uptime=0))
    if (query := request.query_params.get("meanwhile")) is not None:
        extras["meanwhile"] = requoted(query)
    return _table_page(site, request, session, kind, game_id, found, **extras)


async def _start(
    site: Site, request: Request, form: dict[str, str], asked: TableRequest | None, player: Player
) -> Response | Refusal:
    if asked is None:
        return see_other(destination(form) or "/play")
    if asked.against == "anyone" and (gap := rating_gap(form)) is not None:
        near = await site.ask(partial(limits_around, asked.kind, player.id, gap))
        asked = evolve(asked, min_rating=near.lowest, max_rating=near.highest)
    if isinstance(terms := asked.terms(site.service.hosted[asked.kind]), Refusal):
        return terms
    if asked.against == "anyone" and not terms.slow:
        limits = {"min_rating": asked.min_rating, "max_rating": asked.max_rating}
        fields = form | {name: str(each) for name, each in limits.items() if each is not None}
        return see_other(f"/play/{asked.kind}?{search_query(fields)}".rstrip("?"))
    address = caller_of(request).address
    opened = await open_table(site.service, player, address, asked, key_of(form, player))
    if isinstance(opened, Refusal):
        return opened
    alone = site.games[asked.kind].rules.max_seats == 1
    query = {"resumed": "1"} if alone and not opened.newly_seated else {}
    if "meanwhile" in form:
        # It is never empty, for an empty parameter counts as left out.
        query["meanwhile"] = requoted(form["meanwhile"]) or "usual"
    return see_other(f"/play/{asked.kind}/{opened.game_id}?{urlencode(query)}".rstrip("?"))


def _table_page(
    site: Site,
    request: Request,
    session: Session,
    kind: str,
    game_id: int | None,
    table: Table | None,
    **extras: object,
) -> Response:
    text = site.templates.render(
        "table.html",
        adapter=site.games[kind],
        options=site.service.hosted[kind].options,
        player=session.player,
        game_id=game_id,
        resumed="resumed" in request.query_params,
        of_days=table is not None and table.terms.slow,
        fixture=table and table.fixture,
        patience=_patience(site, kind, table),
        has_chat=site.service.settings.chat.enabled,
        longest_line=LONGEST_LINE,
        longest_report=LONGEST_REPORT,
        show_up=site.service.settings.show_up,
        **{"offer": None, **extras},
    )
    return cookies.refresh(request, HTMLResponse(text), session)


def _patience(site: Site, kind: str, table: Table | None) -> str:
    grace = site.service.settings.grace
    if site.games[kind].rules.waits_for_ever or (table and keeps_seats(table)):
        timed = table is None or table.terms.control is not None
        return f"This game waits for as long as {'its clock allows' if timed else 'it takes'}."
    time = plural(int(grace // 60), "minute") if grace >= 120 else plural(int(grace), "second")
    return f"When it is an absent player's turn, their seat is kept for {time}."
