"""The pages of invitations and challenges: sending, accepting, declining and withdrawing them."""

from collections.abc import Awaitable, Mapping
from typing import Any

from attrs import evolve
from fastapi import Request
from fastapi.responses import Response
from sqlalchemy import Connection

from adapters.web._seating import come_to, look_on, open_table, player_session_of
from adapters.web._site import Id, Site, TheSite
from adapters.web.pages._account import SignedIn
from adapters.web.pages._forms import Form, key_of, see_other
from adapters.web.pages._lobby import typed_name
from adapters.web.pages._newcomers import as_a_player
from adapters.web.pages._public import page
from adapters.web.pages._stale import form_router
from adapters.web.pages._table_form import read_request
from adapters.web.server import _cookies as cookies
from adapters.web.server._callers import caller_of
from engines.contract import AnyRules
from engines.table import Table
from engines.values import GameId, Refusal
from service.base import NotFound, could_be_an_id
from service.games import Subscription
from service.history import read_profile
from service.lobby import (
    FOR_ANOTHER,
    decline_challenge,
    is_challenged,
    objection_to_opponent,
    read_offer,
    withdraw_offer,
)
from service.players import Player

router = form_router()

_NO_SEAT = Refusal("This table has no seat left.")


def keeps_seats(table: Table) -> bool:
    """Elsewhere a seat in a lobby lasts only as long as a connection, so the WebSocket takes it."""
    return table.private or table.terms.slow


def shuts_out(site: Site, table: Table, player: Player | None) -> bool:
    """The table has no seat for this player, who can at most watch."""
    if player and table.seat_of(player.id) is not None:
        return False
    return table.started or len(table.seats) >= site.games[table.kind].rules.max_seats


async def invitation_page(
    site: Site,
    player: Player | None,
    at: Subscription[Any],
    form: Mapping[str, str] | None = None,
    refusal: Refusal | None = None,
) -> Response:
    def gather(db: Connection) -> dict[str, object]:
        offer = read_offer(db, at.game_id, 0)
        return {
            "player": player,
            "at": at,
            "offer": offer,
            "for_another": offer and not offer.is_for(player.id if player else None),
            "colour": _colour_left(site.games[at.table.kind].rules, at.table),
            "full": shuts_out(site, at.table, player),
            "hosts": [at.players[seat] for seat in at.table.seats],
            "options": _in_words(site.games[at.table.kind].rules.options_of(at.view)),
            "challenged": player and is_challenged(db, player.id, at.game_id),
            "typed_name": typed_name(form or {}),
            "refusal": refusal,
        }

    return await page(site, "invitation.html", gather, 422 if refusal else 200)


@router.post("/play/{kind}/{id}/accept")
async def accept(site: TheSite, request: Request, kind: str, game_id: Id, form: Form) -> Response:
    address = caller_of(request).address
    at = await look_on(site.service, site.game(kind).kind, game_id, address)
    if isinstance(at, Refusal):
        raise NotFound(at.reason)
    # Nobody is signed up for a seat that has gone, or that is another's.
    player = await cookies.signed_in(site, request)
    if shuts_out(site, at.table, player) or (at.table.over and not at.table.started):
        return await invitation_page(site, player, at, form, _NO_SEAT)
    offer = None if player else await site.ask(lambda db: read_offer(db, game_id, 0))
    if offer and not offer.is_for(None):
        return await invitation_page(site, player, at, form, FOR_ANOTHER)

    async def sit_down(player: Player) -> Response | Refusal:
        refusal = None
        if keeps_seats(at.table):
            async with player_session_of(site.service, kind, player, address) as player_session:
                refusal = await come_to(player_session, at.game_id, may_sit=True)
        return refusal or see_other(f"/play/{kind}/{game_id}")

    def refused(player: Player | None, refusal: Refusal) -> Awaitable[Response]:
        return invitation_page(site, player, at, form, refusal)

    return await as_a_player(site, request, form.get("name") or None, sit_down, refused)


@router.post("/play/{kind}/{id}/decline")
async def decline(site: TheSite, session: SignedIn, kind: str, game_id: Id) -> Response:
    if could_be_an_id(game_id):
        kind, player = site.game(kind).kind, session.player
        await decline_challenge(site.service.tables, kind, GameId(game_id), player.id)
    return see_other("/play")


@router.post("/play/{kind}/{id}/withdraw")
async def withdraw(
    site: TheSite, request: Request, session: SignedIn, kind: str, game_id: Id
) -> Response:
    """Whoever is too late is taken to the game that has begun, and has not resigned it."""
    kind, tables = site.game(kind).kind, site.service.tables
    if could_be_an_id(game_id) and await withdraw_offer(
        tables, kind, GameId(game_id), session.player.id
    ):
        return see_other(f"/play/{kind}/{game_id}")
    return see_other("/play")


@router.get("/players/{id}/challenge")
async def challenge_form(site: TheSite, request: Request, opponent: Id) -> Response:
    return await _challenge_page(site, await cookies.signed_in(site, request), opponent, {})


@router.post("/players/{id}/challenge")
async def challenge(site: TheSite, request: Request, opponent: Id, form: Form) -> Response:
    asked = evolve(read_request(site, form), opponent=opponent)

    async def send(player: Player) -> Response | Refusal:
        address = caller_of(request).address
        opened = await open_table(site.service, player, address, asked, key_of(form, player))
        if isinstance(opened, Refusal):
            return opened
        return see_other(f"/play/{asked.kind}/{opened.game_id}")

    def refused(player: Player | None, refusal: Refusal) -> Awaitable[Response]:
        return _challenge_page(site, player, opponent, form, refusal)

    return await as_a_player(site, request, form.get("name") or None, send, refused)


async def _challenge_page(
    site: Site,
    player: Player | None,
    opponent: int,
    form: Mapping[str, str],
    refusal: Refusal | None = None,
) -> Response:
    def gather(db: Connection) -> dict[str, object]:
        obstacle = objection_to_opponent(db, player.id if player else None, opponent)
        return {
            "player": player,
            "opponent": read_profile(db, site.service.hosted, opponent),
            "hosted": site.service.hosted,
            "typed": form,
            "typed_name": typed_name(form),
            "refusal": obstacle or refusal,
            "possible": obstacle is None,
            "lifetime": site.service.settings.offer_lifetime,
        }

    return await page(site, "challenge.html", gather, 422 if refusal else 200)


def _colour_left(rules: AnyRules, table: Table) -> str | None:
    return next((each for seat, each in enumerate(rules.colours) if seat not in table.seats), None)


def _in_words(options: Mapping[str, object]) -> dict[str, object]:
    return {
        name: ("yes" if value else "no") if isinstance(value, bool) else value
        for name, value in options.items()
    }
