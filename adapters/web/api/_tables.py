"""The API for playing, one request at a time."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager
from datetime import datetime
from typing import Annotated, Any

import orjson
from fastapi import Request, Response
from pydantic import BaseModel, ConfigDict, Field

from adapters.web._seating import come_to, place_of, player_session_of
from adapters.web._site import Id, Site, TheSite
from adapters.web.api._looks import table_message
from adapters.web.api._problems import Problem
from adapters.web.api._requests import Body, SignedIn, granted, player_router
from adapters.web.live import _advice as advice
from adapters.web.server._callers import caller_of
from adapters.web.server._cookies import Session
from engines.clock import Reading
from engines.table import Exit, Status
from engines.values import GameId, Version
from service.games import Subscription, command_from_json
from service.history import kind_of
from service.players import digest_of
from service.sessions import PlayerSession

router = player_router("playing")

Move = Annotated[dict[str, Any], Field(description="A `type` and its fields, as in `legal`.")]
AT_A_SEAT: Any = {403: {"model": Problem, "description": "The caller has no seat there."}}
_STALE: Any = {409: {"model": Problem, "description": "The caller has missed something."}}


class Draft(Body):
    move: Move


class ChosenMove(Draft):
    seen: int = Field(description="The version at which it was chosen.")


class SeatState(BaseModel):
    seat: int
    bot: bool
    exit: Exit | None
    present: bool
    bot_account: bool = False


class TableMessage(BaseModel):
    """The WebSocket's `table`, for the caller's seat."""

    model_config = ConfigDict(extra="allow")

    type: str
    game: int
    version: int
    status: Status
    private: bool
    rated: bool
    level: int | None
    seat: int | None
    names: dict[str, str]
    seats: list[SeatState]
    state: dict[str, Any]
    event: dict[str, Any] | None
    ending: dict[str, Any] | None
    legal: list[dict[str, Any]]
    may_take_back: bool
    your_turn: bool = False
    clock: Reading | None = None
    holidays: dict[str, datetime] = Field({}, description="By seat, when each holiday is to end.")


class HintMessage(BaseModel):
    type: str
    version: int
    move: Move


class DraftMessage(HintMessage):
    state: dict[str, Any]
    legal: list[dict[str, Any]]
    complete: bool


@router.get("/games/{id}/seat", response_model=TableMessage, responses=AT_A_SEAT)
async def look(site: TheSite, request: Request, session: SignedIn, game_id: Id) -> Response:
    """Get the game as the caller's seat sees it."""
    async with at_seat(site, request, session, game_id) as (_, at):
        return table_answer(site, at)


@router.post("/games/{id}/moves", response_model=TableMessage, responses=AT_A_SEAT | _STALE)
async def move(
    site: TheSite, request: Request, session: SignedIn, game_id: Id, body: ChosenMove
) -> Response:
    """The answer comes once the move is on disk. One that is stale by `seen` is refused."""
    async with seated_session(site, request, session, game_id) as player_session:
        # The move's own transaction makes sure that the sign-in still stands.
        player_session.identity.credential = digest_of(session.secret)
        granted(await player_session.come_to_move(GameId(game_id)))
        at = place_of(player_session)
        command = granted(command_from_json(site.games[at.table.kind].rules, body.move))
        granted(await player_session.play(command, Version(body.seen)))
        return table_answer(site, at)


@router.post("/games/{id}/drafts", response_model=DraftMessage, responses=AT_A_SEAT)
async def draft(
    site: TheSite, request: Request, session: SignedIn, game_id: Id, body: Draft
) -> Response:
    """List the ways to go on from a backgammon move so far. It changes nothing."""
    async with at_seat(site, request, session, game_id) as (_, at):
        return _json(granted(await advice.draft(site.service, at, body.move)))


@router.get("/games/{id}/hint", response_model=HintMessage, responses=AT_A_SEAT)
async def hint(site: TheSite, request: Request, session: SignedIn, game_id: Id) -> Response:
    """Get a hint, in games that give them."""
    async with at_seat(site, request, session, game_id) as (_, at):
        return _json(granted(await advice.hint(site.service, at)))


@router.post("/games/{id}/resign", response_model=TableMessage, responses=AT_A_SEAT)
async def resign(site: TheSite, request: Request, session: SignedIn, game_id: Id) -> Response:
    """Before the start, this leaves the table, which withdraws an invitation."""
    async with at_seat(site, request, session, game_id) as (player_session, at):
        granted(await player_session.resign())
        if player_session.subscription is None:
            granted(await player_session.watch(at.game_id))
        return table_answer(site, place_of(player_session))


@asynccontextmanager
async def seated_session(
    site: Site, request: Request, session: Session, game_id: int
) -> AsyncIterator[PlayerSession]:
    kind = site.service.tables.kind_of(GameId(game_id)) or await site.service.context.reader.run(
        lambda db: kind_of(db, site.games, game_id)
    )
    async with player_session_of(
        site.service, kind, session.player, caller_of(request).address
    ) as player_session:
        yield player_session


@asynccontextmanager
async def at_seat(
    site: Site, request: Request, session: Session, game_id: int
) -> AsyncIterator[tuple[PlayerSession, Subscription[Any]]]:
    async with seated_session(site, request, session, game_id) as player_session:
        granted(await come_to(player_session, GameId(game_id)))
        yield player_session, place_of(player_session)


def table_answer(site: Site, at: Subscription[Any]) -> Response:
    return _json(table_message(site.games[at.table.kind].rules, at))


def _json(message: dict[str, Any]) -> Response:
    text = orjson.dumps(message, option=orjson.OPT_NON_STR_KEYS)
    return Response(text, 200, {"cache-control": "no-store"}, "application/json")
