"""Stores and reads each account's latest refused messages."""

import hashlib
from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, delete, func, select, tuple_

from engines.values import PlayerId
from service.base import from_datetime, to_datetime
from service.kernel import Transaction
from service.players import Realm, players
from service.refusals._tables import refused_messages as table

MOST_KEPT = 50
_COUNTS = ("times", "left_out")


@dataclass(frozen=True)
class RefusedMessage:
    kind: str
    message: str
    """It is escaped, with keys hidden. It is empty if the server's complaint is about silence."""
    reason: str
    times: int
    left_out: int
    """This many others came after it, too fast to be kept."""
    at: datetime
    """It says when it was last refused."""


def refused_messages_of(connection: Connection, player: PlayerId) -> list[RefusedMessage]:
    """The newest comes first."""
    found = select(table).filter_by(player_id=player).order_by(table.c.at.desc())
    return [
        RefusedMessage(r.kind, r.message, r.reason, r.times, r.left_out, to_datetime(r.at))
        for r in connection.execute(found)
    ]


def forget_refused(connection: Connection, player: PlayerId) -> None:
    connection.execute(delete(table).filter_by(player_id=player))


def store(connection: Connection, refused: Mapping[PlayerId, Iterable[RefusedMessage]]) -> None:
    """It takes three statements, however many accounts there are."""
    # The lock orders this against an erasure, and against another server that stores the same.
    living = select(players.c.id).where(
        players.c.id.in_(refused), players.c.realm != Realm.ERASED.value
    )
    accounts = connection.scalars(
        living.order_by(players.c.id).with_for_update(key_share=True)
    ).all()
    rows: dict[tuple[PlayerId, str], dict[str, Any]] = {}
    for row in (_row(player, each) for player in accounts for each in refused[player]):
        # Two messages may differ only in what is hidden, and PostgreSQL updates no row twice.
        if same := rows.get(key := (row["player_id"], row["digest"])):
            row |= {name: row[name] + same[name] for name in _COUNTS}
        rows[key] = row
    if not rows:
        return
    insert = Transaction.of(connection).database.insert(table)
    counts = {name: table.c[name] + insert.excluded[name] for name in _COUNTS}
    repeated = {"at": insert.excluded.at, **counts}
    upsert = insert.on_conflict_do_update(index_elements=list(table.primary_key), set_=repeated)
    connection.execute(upsert, list(rows.values()))

    place = func.row_number().over(partition_by=table.c.player_id, order_by=table.c.at.desc())
    theirs = select(*table.primary_key, place.label("place")).where(table.c.player_id.in_(accounts))
    ranked = theirs.subquery()
    oldest = select(ranked.c.player_id, ranked.c.digest).where(ranked.c.place > MOST_KEPT)
    connection.execute(delete(table).where(tuple_(*table.primary_key).in_(oldest)))


def _row(player: PlayerId, refused: RefusedMessage) -> dict[str, Any]:
    sameness = f"{refused.kind}\n{refused.message}\n{refused.reason}".encode()
    digest = hashlib.sha256(sameness).hexdigest()[:16]
    return vars(refused) | {"player_id": player, "digest": digest, "at": from_datetime(refused.at)}
