"""The API for getting a game: searches, invitations, challenges and rematches."""

from dataclasses import dataclass
from functools import partial
from typing import Any

from fastapi import Request, Response
from pydantic import Field

from adapters.web._seating import come_to, open_table, place_of
from adapters.web._site import Id, Site, TheSite
from adapters.web.api._problems import Problem
from adapters.web.api._requests import Body, Keyed, SignedIn, answer, granted, player_router
from adapters.web.api._tables import AT_A_SEAT, TableMessage, at_seat, seated_session, table_answer
from adapters.web.server._callers import caller_of
from engines.values import GameId
from service.base import BadQuery, NotFound
from service.history import kind_of
from service.lobby import (
    Against,
    Offer,
    TableRequest,
    decline_challenge,
    offers_of,
    read_offer,
    withdraw_offer,
)
from service.sessions import ask_for_rematch

router = player_router("playing")

_NOT_FOR_THEM: Any = {403: {"model": Problem, "description": "The offer is not for the caller."}}
_TOO_LATE: Any = {409: {"model": Problem, "description": "The game has started."}}


class NewGame(Body):
    kind: str
    against: Against
    clock: str | None = Field(None, description="Such as `none`, `5m+3s` or `3d/turn`.")
    rated: bool = True
    options: dict[str, Any] = Field({}, description="The game's own, such as `points`.")
    level: int | None = Field(None, description="Of the computer, from 1.")
    colour: str | None = Field(None, description="Your own, or `random`. Not against anyone.")
    bots: int | None = Field(None, ge=1, description="How many computer players.")
    opponent: int | None = Field(None, description="Against a friend: the id of one to challenge.")
    min_rating: int | None = Field(None, description="Against anyone: the opponent's lowest.")
    max_rating: int | None = Field(None, description="Against anyone: the opponent's highest.")


@dataclass(frozen=True)
class OfferList:
    offers: list[Offer]


@router.post("/games", response_model=TableMessage)
async def new_game(
    site: TheSite, request: Request, session: SignedIn, body: NewGame, key: Keyed = None
) -> Response:
    """Open a table and sit down. Against `anyone`, join one that waits on the same terms."""
    if body.kind not in site.games:
        raise BadQuery("kind", f"must be one of {', '.join(site.games)}")
    asked, address = TableRequest(**dict(body)), caller_of(request).address
    opened = await open_table(site.service, session.player, address, asked, key)
    return table_answer(site, granted(opened))


@router.post("/games/{id}/seat", response_model=TableMessage, responses=_NOT_FOR_THEM)
async def sit_down(site: TheSite, request: Request, session: SignedIn, game_id: Id) -> Response:
    """Accept an offer. It is safe to repeat."""
    async with seated_session(site, request, session, game_id) as player_session:
        granted(await come_to(player_session, GameId(game_id), may_sit=True))
        return table_answer(site, place_of(player_session))


@router.post("/games/{id}/rematch", response_model=TableMessage, responses=AT_A_SEAT)
async def rematch(
    site: TheSite, request: Request, session: SignedIn, game_id: Id, key: Keyed = None
) -> Response:
    """Offer the same game again, or accept that offer. The answer is the new game's table."""
    async with at_seat(site, request, session, game_id) as (player_session, _):
        granted(await ask_for_rematch(site.service.context, player_session, {}, key))
        return table_answer(site, place_of(player_session))


@router.post("/games/{id}/decline", status_code=204)
async def decline(site: TheSite, session: SignedIn, game_id: Id) -> Response:
    """Turn down a challenge or a rematch."""
    kind, player = await _kind(site, game_id), session.player.id
    granted(await decline_challenge(site.service.tables, kind, GameId(game_id), player))
    return Response(status_code=204)


@router.post("/games/{id}/withdraw", status_code=204, responses=_TOO_LATE)
async def withdraw(site: TheSite, session: SignedIn, game_id: Id) -> Response:
    """Leave a table that waits. Unlike `resign`, this cannot lose a game that has just begun."""
    kind, player = await _kind(site, game_id), session.player.id
    granted(await withdraw_offer(site.service.tables, kind, GameId(game_id), player))
    return Response(status_code=204)


@router.get("/games/{id}/offer", response_model=Offer)
async def offer(site: TheSite, session: SignedIn, game_id: Id) -> Response:
    """Say who offered this game to whom, and what has become of that."""
    context = site.service.context
    read = partial(read_offer, game=game_id, uptime=context.uptime.stamp())
    if (found := await site.ask(read)) is None:
        raise NotFound(f"there is no offer {game_id}")
    return answer(found)


@router.get("/me/offers", response_model=OfferList)
async def my_offers(site: TheSite, session: SignedIn) -> Response:
    """List the caller's offers whose games have not started: first those sent to them."""
    return answer(OfferList(await site.ask(partial(offers_of, player=session.player.id))))


async def _kind(site: Site, game_id: int) -> str:
    return await site.service.context.reader.run(lambda db: kind_of(db, site.games, game_id))
