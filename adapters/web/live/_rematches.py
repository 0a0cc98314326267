"""The same game again, for those who can be asked."""

from functools import partial
from typing import Any

from engines.referee import NOT_SEATED
from engines.values import Audience, Refusal
from service import GameService
from service.games import Subscription
from service.lobby import record_challenge, successor_of
from service.players import Player
from service.sessions import PlayerSession


async def ask_for(
    service: GameService, player_session: PlayerSession, options: object
) -> Refusal | None:
    """A single opponent is also challenged, so that they hear of it after leaving the table."""
    at, context = player_session.subscription, service.context
    if at is None or isinstance(at.viewer, Audience) or not at.table.over:
        return NOT_SEATED
    _, opened = await context.reader.run(partial(successor_of, game=at.game_id))
    others = _opponents(at, player_session.player)
    if opened is None and others and all(_is_over_tcp(service, at, each) for each in others):
        names = " and ".join(each.name for each in others)
        return Refusal(f"{names} played over TCP, where a rematch cannot be offered.")
    if refusal := await player_session.follow_on(options, together=False):
        return refusal
    if opened is None and len(others) == 1 and (rematch := player_session.subscription) is not None:
        sides = rematch.game_id, player_session.player.id, others[0].id, context.clock()
        await context.writer.run(lambda connection: record_challenge(connection, *sides))
    return None


def _opponents(at: Subscription[Any], player: Player) -> list[Player]:
    people = (at.players[seat] for seat, occupant in at.table.seats.items() if not occupant.bot)
    return [each for each in people if each.id != player.id]


def _is_over_tcp(service: GameService, at: Subscription[Any], player: Player) -> bool:
    """An account's key is noticed only by the server that it was used on."""
    table = service.tables.loaded(at.table.kind, at.game_id)
    by_key = table is not None and at.table.seat_of(player.id) in table.viewers.over_tcp
    return by_key or not player.protected
