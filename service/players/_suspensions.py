"""Who is suspended. A suspension is a row, which a job removes when its time is up."""

from collections.abc import Collection
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import ColumnElement, Connection, bindparam, select

from engines.values import Code, PlayerId, Refusal
from service.base import to_datetime
from service.kernel import Topic, in_batches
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


def is_suspended(player: ColumnElement[Any]) -> ColumnElement[bool]:
    """A condition on a column of players' ids."""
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
