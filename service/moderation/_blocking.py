"""Blocks a player at the wish of another."""

from sqlalchemy import Connection, select

from engines.values import PlayerId, Refusal
from service.base import NotFound, could_be_an_id
from service.lobby import close_offers_between
from service.players import Player, Realm, add_block, players, players_by_id, remove_block


def person_with_id(connection: Connection, player: int) -> Player:
    """Raises NotFound for a bot or an erased player too."""
    realm = could_be_an_id(player) and connection.scalar(
        select(players.c.realm).filter_by(id=player)
    )
    if not realm or realm in (Realm.BOT, Realm.ERASED):
        raise NotFound(f"no person has the id {player}")
    return players_by_id(connection, [PlayerId(player)])[PlayerId(player)]


def block_player(connection: Connection, player: PlayerId, other: int) -> Refusal | None:
    """Offers between the two close. A game that has begun goes on."""
    blocked = person_with_id(connection, other).id
    if not (refusal := add_block(connection, player, blocked)):
        close_offers_between(connection, player, blocked)
    return refusal


def unblock_player(connection: Connection, player: PlayerId, other: int) -> None:
    if could_be_an_id(other):
        remove_block(connection, player, PlayerId(other))
