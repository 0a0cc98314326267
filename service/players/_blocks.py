"""Players who want nothing to do with another. A block works in both directions."""

from collections.abc import Collection
from typing import Any

from sqlalchemy import ColumnElement, Connection, delete, exists, func, literal, select

from engines.values import PlayerId, Refusal
from service.kernel import Transaction, in_batches
from service.players._records import Player, players_by_id
from service.players._tables import blocks

MOST_BLOCKS = 1000
BLOCKING_ONESELF = Refusal("You cannot block yourself.")
TOO_MANY_BLOCKS = Refusal(f"You can block {MOST_BLOCKS} players at most. Unblock one first.")


def is_blocked(
    one: ColumnElement[Any] | PlayerId, other: ColumnElement[Any] | PlayerId
) -> ColumnElement[bool]:
    """Returns a condition that either blocks the other. Each is an id, or a column of ids."""
    first, second = blocks.c.player_id, blocks.c.blocked_id
    return exists().where(
        ((first == one) & (second == other)) | ((first == other) & (second == one))
    )


def either_blocks(connection: Connection, one: PlayerId, other: PlayerId) -> bool:
    return connection.scalar(select(literal(1)).where(is_blocked(one, other))) is not None


def kept_apart_from(connection: Connection, player: PlayerId) -> set[PlayerId]:
    """Returns those whom the player blocks, and those who block the player."""
    theirs = select(blocks.c.blocked_id).where(blocks.c.player_id == player)
    others = select(blocks.c.player_id).where(blocks.c.blocked_id == player)
    return set(connection.scalars(theirs.union(others)))


def blocks_among(connection: Connection, ids: Collection[PlayerId]) -> set[frozenset[PlayerId]]:
    """Returns the pairs of these players in which either blocks the other."""
    theirs, among = select(blocks.c.player_id, blocks.c.blocked_id), set(ids)
    found = (connection.execute(theirs.where(blocks.c.player_id.in_(s))) for s in in_batches(among))
    return {frozenset(row) for rows in found for row in rows if row.blocked_id in among}


def blocked_by(connection: Connection, player: PlayerId) -> list[Player]:
    """Returns those whom the player blocks, by name. Nobody is shown who blocks them."""
    theirs = connection.scalars(select(blocks.c.blocked_id).filter_by(player_id=player)).all()
    return sorted(players_by_id(connection, theirs).values(), key=lambda p: p.name.casefold())


def add_block(connection: Connection, player: PlayerId, other: PlayerId) -> Refusal | None:
    if player == other:
        return BLOCKING_ONESELF
    others = select(func.count()).where(blocks.c.player_id == player, blocks.c.blocked_id != other)
    if (connection.scalar(others) or 0) >= MOST_BLOCKS:
        return TOO_MANY_BLOCKS
    transaction = Transaction.of(connection)
    row = {"player_id": player, "blocked_id": other, "created_at": transaction.now}
    transaction.database.upsert(connection, blocks, [row])
    return None


def remove_block(connection: Connection, player: PlayerId, other: PlayerId) -> None:
    connection.execute(delete(blocks).filter_by(player_id=player, blocked_id=other))
