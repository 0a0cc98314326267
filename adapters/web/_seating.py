"""A request's brief presence at a table, beside any connection that its player has there."""

from collections.abc import AsyncIterator
from contextlib import asynccontextmanager, closing
from typing import Any

from engines.values import GameId, Refusal
from service import GameService
from service.base import Address, StorageError, could_be_an_id
from service.games import Bystander, Subscription
from service.kernel import IdempotencyKey
from service.lobby import NO_SUCH_GAME, TableRequest
from service.players import Player
from service.sessions import PlayerSession, request_table


@asynccontextmanager
async def player_session_of(
    service: GameService, kind: str, player: Player, address: Address
) -> AsyncIterator[PlayerSession]:
    with closing(service.admit(kind, address, Bystander())) as player_session:
        await player_session.identity.assume(player)
        yield player_session


async def open_table(
    service: GameService,
    player: Player,
    address: Address,
    asked: TableRequest,
    key: IdempotencyKey | None = None,
) -> Subscription[Any] | Refusal:
    async with player_session_of(service, asked.kind, player, address) as player_session:
        refusal = await request_table(service.context, player_session, asked, key)
        return refusal or place_of(player_session)


async def come_to(
    player_session: PlayerSession, game_id: GameId, *, may_sit: bool = False
) -> Refusal | None:
    return await player_session.join(game_id, may_sit=may_sit, passing=True)


async def look_on(
    service: GameService, kind: str, game_id: int, address: Address
) -> Subscription[Any] | Refusal:
    """Returns the table as a watcher sees it.

    A private table is shown too: its id is the invitation.
    """
    if not could_be_an_id(game_id):
        return NO_SUCH_GAME
    observer = Bystander()
    with closing(service.admit(kind, address, observer)) as player_session:
        return await player_session.watch(GameId(game_id)) or observer.subscription


def place_of(player_session: PlayerSession) -> Subscription[Any]:
    """Raises StorageError if the table was lost in the moment since they came to it."""
    if player_session.subscription is None:
        raise StorageError("the table was unloaded during a request")
    return player_session.subscription
