"""The released functions that made offers, over the service's own."""

from collections.abc import Mapping
from contextlib import closing
from typing import Any

from attrs import evolve
from sqlalchemy import Connection

from engines.table import Terms
from engines.values import GameId, PlayerId, Refusal, Seat
from service._service import GameService
from service.base import Address, Refused
from service.games import Bystander, Subscription
from service.kernel import to_json
from service.lobby import TableRequest, send_challenge
from service.players import Player
from service.sessions import PlayerSession, ask_for_rematch, request_table


async def ask_for(
    service: GameService, player_session: PlayerSession, options: object
) -> Refusal | None:
    changes = to_json(options) if options else {}
    return await ask_for_rematch(service.context, player_session, changes)


async def open_private_table(
    service: GameService,
    kind: str,
    player: Player,
    address: Address,
    chosen: Mapping[str, object],
    bots: int,
    terms: Terms | None = None,
    seat: Seat | None = None,
) -> Subscription[Any] | Refusal:
    terms, colours = terms or Terms(), service.hosted[kind].rules.colours
    colour = colours[seat] if seat is not None and seat < len(colours) else None
    asked = TableRequest(kind, "friend", terms.clock, terms.rated, chosen, colour=colour)
    if bots:
        asked = evolve(asked, against="computer", bots=bots, level=terms.level)
    with closing(service.admit(kind, address, observer := Bystander())) as session:
        await session.identity.assume(player)
        return await request_table(service.context, session, asked) or observer.subscription


def record_challenge(
    connection: Connection, game: GameId, challenger: PlayerId, opponent: int, now: int
) -> Refusal | None:
    try:
        send_challenge(challenger, [opponent], connection, game)
    except Refused as refused:
        return refused.refusal
    return None
