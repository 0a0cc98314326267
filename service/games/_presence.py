"""Who is connected to a table's seats, and how those who are not came to leave.

A seat with no presence on record lost its player when a server went down. That needs no write at
the moment of the crash: a lone server never stores who is present, and in a cluster those rows
go with their server's.
"""

from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple, TypeAlias

from attrs import asdict, frozen
from sqlalchemy import Connection, bindparam, delete, insert, select, update

from engines.values import GameId, Seat, Version
from service.base import Conflict, random_token
from service.games._log import read_games
from service.games._summaries import TABLE_TAGS
from service.games._tables import presences
from service.kernel import Bulk, Database, Row, Work


@frozen
class SeatPresence:
    """The latest connection to a seat."""

    token: int
    server_id: int | None
    left_at: int | None = None

    @property
    def ongoing(self) -> bool:
        return self.left_at is None


Presences: TypeAlias = Mapping[Seat, SeatPresence]

UNSEEN = 0
"""It is the token of an absence from a game that began during it."""

_IN_GAMES = presences.c.game_id.in_(bindparam("ids", expanding=True))
_OF_GAMES = select(presences).where(_IN_GAMES)
_OF_SEAT = (presences.c.game_id == bindparam("game")) & (presences.c.seat == bindparam("at_seat"))
_SAME_PRESENCE = (presences.c.game_id == bindparam("game")) & (
    presences.c.token == bindparam("presence")
)
_CLEAR_SEAT = delete(presences).where(_OF_SEAT)
_FORGET = delete(presences).where(
    _IN_GAMES, presences.c.token.in_(bindparam("tokens", expanding=True))
)
_END = update(presences).where(_SAME_PRESENCE).values(server_id=None, left_at=bindparam("left"))


def read_presences(connection: Connection, games: Collection[GameId]) -> dict[GameId, Presences]:
    found: dict[GameId, dict[Seat, SeatPresence]] = {game: {} for game in games}
    for row in connection.execute(_OF_GAMES, {"ids": list(games)}).all():
        found[row.game_id][row.seat] = SeatPresence(row.token, row.server_id, row.left_at)
    return dict(found)


class _Arrival(NamedTuple):
    game: GameId
    seat: Seat
    presence: SeatPresence
    seen: Version | None


def arriving(
    database: Database,
    game: GameId,
    seat: Seat,
    presence: SeatPresence,
    seen: Version | None = None,
) -> Work[None]:
    """It raises Conflict if the seat may have been lost since the version that was seen."""
    return Bulk(store_arrivals, _Arrival(game, seat, presence, seen), (database,))


def store_arrivals(connection: Connection, each: Sequence[_Arrival], database: Database) -> None:
    if not database.shared:
        connection.execute(_CLEAR_SEAT, [{"game": a.game, "at_seat": a.seat} for a in each])
        return
    # This comes first, because it waits for a removal that another server is just committing.
    database.upsert(connection, presences, [_row(a.game, a.seat, a.presence) for a in each])
    # The earliest version of a game comes last, and so counts.
    seen = sorted(((a.game, a.seen) for a in each if a.seen is not None), reverse=True)
    since = read_games(connection, dict(seen)) if seen else {}
    if any(row.type in TABLE_TAGS for rows in since.values() for row in rows):
        raise Conflict("the table has changed")


def confirm_absence(
    game: GameId,
    seat: Seat,
    last: SeatPresence | None,
    own_server: int,
    now: int,
    connection: Connection,
    token: int | None = None,
) -> None:
    """It is for a removal's transaction, which conflicts if the player has returned to another
    server.

    A return adds nothing to the log, so the version check cannot see it. The seat's key here can.
    """
    known = (presences.c.server_id == own_server) | (presences.c.token == (last and last.token))
    connection.execute(_CLEAR_SEAT.where(known), {"game": game, "at_seat": seat})
    token = random_token() if token is None else token
    connection.execute(insert(presences).values(game_id=game, seat=seat, token=token, left_at=now))


def store_departure(
    database: Database, game: GameId, seat: Seat, presence: SeatPresence, connection: Connection
) -> None:
    if database.shared:
        # It goes by token: the player may be back already, on another server.
        ended = {"game": game, "presence": presence.token, "left": presence.left_at}
        connection.execute(_END, ended)
    else:
        store_presence(database, game, seat, presence, connection)


def store_presence(
    database: Database, game: GameId, seat: Seat, presence: SeatPresence, connection: Connection
) -> None:
    database.upsert(connection, presences, [_row(game, seat, presence)])


def forgetting(game: GameId, presence: SeatPresence) -> Work[None]:
    return Bulk(_forget, (game, presence.token))


def _forget(connection: Connection, each: Sequence[tuple[GameId, int]]) -> None:
    # No two presences share a token. The games are for the index.
    games, tokens = zip(*each, strict=True)
    connection.execute(_FORGET, {"ids": games, "tokens": tokens})


def _row(game: GameId, seat: Seat, presence: SeatPresence) -> Row:
    return {"game_id": game, "seat": seat, **asdict(presence)}
