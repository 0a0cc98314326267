"""Who is suspended. A suspension is a row, which a job removes when its time is up."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

import trio
from sqlalchemy import ColumnElement, Connection, bindparam, select

from engines.values import Code, PlayerId, Refusal
from service.base import to_datetime
from service.kernel import Context, Topic, in_batches
from service.players._tables import suspensions

SUSPENSION_CHANGED = Topic[PlayerId]("suspension", stored=True)
"""A player has been suspended, or is so no longer."""

_AMONG = select(suspensions).where(suspensions.c.player_id.in_(bindparam("ids", expanding=True)))


@dataclass(frozen=True)
class Suspension:
    reason: str
    since: datetime
    until: datetime | None

    @property
    def refusal(self) -> Refusal:
        until = f" until {self.until:%Y-%m-%d %H:%M} UTC" if self.until else ""
        why = f": {self.reason}" if self.reason else "."
        return Refusal(f"You are suspended{until}{why}", Code.FORBIDDEN)


class SuspendedPlayers:
    """It keeps their ids in memory, so that nobody else's sign-in costs a look-up."""

    def __init__(self, context: Context) -> None:
        self._read = context.reader.run
        self._ids: set[PlayerId] = set()
        self._refreshing = trio.Lock()

    def __contains__(self, player: PlayerId) -> bool:
        return player in self._ids

    async def refresh(self) -> None:
        async with self._refreshing:
            self._ids = await self._read(
                lambda db: set(db.scalars(select(suspensions.c.player_id)))
            )

    async def suspension_of(self, player: PlayerId) -> Suspension | None:
        return await self._read(partial(suspension_of, player=player)) if player in self else None


def is_suspended(player: ColumnElement[Any]) -> ColumnElement[bool]:
    """Returns a condition on a column of players' ids."""
    return player.in_(select(suspensions.c.player_id))


def suspension_of(connection: Connection, player: PlayerId) -> Suspension | None:
    return suspensions_among(connection, [player]).get(player)


def suspensions_among(
    connection: Connection, ids: Collection[PlayerId] | None
) -> dict[PlayerId, Suspension]:
    """With None, it gives every suspension."""
    if ids is None:
        rows = list(connection.execute(select(suspensions)))
    else:
        rows = [r for some in in_batches(ids) for r in connection.execute(_AMONG, {"ids": some})]
    return {
        row.player_id: Suspension(
            row.reason, to_datetime(row.created_at), row.ends_at and to_datetime(row.ends_at)
        )
        for row in rows
    }
