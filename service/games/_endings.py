"""The games that have ended for a player who has not yet been told so.

A row is written with the ending, whoever is connected: the connection may be dead, or the server
about to crash. The log does not say who was told, so a rebuild leaves these rows alone.
"""

from collections.abc import Iterator, Sequence

from sqlalchemy import Connection, bindparam, delete, exists, select, tuple_

from engines.table import Exit, Forfeited, Status
from engines.values import GameId, PlayerId
from service.base import SECOND
from service.games._log import GameAppend
from service.games._tables import seats
from service.games._tables import untold_endings as untold
from service.kernel import Database, Row

# Whoever has begun another game of the kind since has moved on, unless it followed by itself.
_MOVED_ON = exists().where(
    seats.c.player_id == untold.c.player_id,
    seats.c.opened_at > untold.c.at + 10 * SECOND,
    seats.c.kind == untold.c.kind,
    seats.c.status.in_([Status.PLAYING.value, Status.FINISHED.value]),
)
_THEIRS = untold.c.player_id.in_(bindparam("players", expanding=True))
_NEWEST_FIRST = (
    select(untold.c.player_id, untold.c.game_id)
    .where(_THEIRS, untold.c.kind == bindparam("kind"), ~_MOVED_ON)
    .order_by(untold.c.at.desc())
)
# The players alone are for the index, which SQLite does not use for pairs.
_FORGET = delete(untold).where(
    _THEIRS, tuple_(untold.c.player_id, untold.c.game_id).in_(bindparam("told", expanding=True))
)


def record(database: Database, connection: Connection, appends: Sequence[GameAppend]) -> None:
    database.upsert(
        connection, untold, [row for append in appends if append.state for row in _rows(append)]
    )


def oldest_untold(
    connection: Connection, players: Sequence[PlayerId], kind: str
) -> list[GameId | None]:
    rows = connection.execute(_NEWEST_FIRST, {"kind": kind, "players": players}).all()
    oldest = {row.player_id: row.game_id for row in rows}
    return [oldest.get(player) for player in players]


def forget_told(connection: Connection, told: Sequence[tuple[PlayerId, GameId]]) -> None:
    connection.execute(_FORGET, {"players": [player for player, _ in told], "told": told})


def _rows(append: GameAppend) -> Iterator[Row]:
    if not (table := append.table).started:
        return
    # Whoever resigns knows it.
    out = [
        e.seat for e in append.events if isinstance(e, Forfeited) and e.exit is not Exit.RESIGNED
    ]
    for seat in (*out, *(table.remaining if table.over else ())):
        if not (occupant := table.seats[seat]).bot:
            yield {
                "player_id": occupant.player,
                "game_id": append.id,
                "kind": table.kind,
                "at": append.at,
            }
