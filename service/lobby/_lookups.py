"""The look-ups that bring a player to the right table."""

from collections.abc import Collection
from random import Random
from typing import Any

from attrs import frozen
from sqlalchemy import Connection, Select, bindparam, func, select, true

from engines.table import Status, Terms
from engines.values import GameId, PlayerId, Seat
from service.games import games, presences, seats

_MOST_CANDIDATES = 100


@frozen
class HeldSeat:
    game_id: GameId
    seat: Seat
    player_id: PlayerId
    server_id: int | None
    left_at: int | None


def _listed(*statuses: Status) -> Select[GameId]:
    return select(games.c.id).where(
        games.c.listed == true(),
        games.c.kind == bindparam("kind"),
        games.c.status.in_([status.value for status in statuses]),
    )


def _with_seats(tables: Select[GameId]) -> Select[*tuple[Any, ...]]:
    return (
        tables.add_columns(
            seats.c.seat, seats.c.player_id, presences.c.server_id, presences.c.left_at
        )
        .join_from(games, seats, seats.c.game_id == games.c.id)
        .outerjoin(
            presences, (presences.c.game_id == seats.c.game_id) & (presences.c.seat == seats.c.seat)
        )
    )


_LOBBIES = _listed(Status.WAITING).order_by(games.c.opened_at, games.c.id)
_ON_TERMS = _with_seats(_LOBBIES).where(
    games.c.clock == bindparam("clock"),
    games.c.casual == bindparam("casual"),
    presences.c.left_at.is_(None)
    | (presences.c.left_at > bindparam("since"))
    | seats.c.player_id.in_(bindparam("players", expanding=True)),
)


def lobbies(connection: Connection, kind: str) -> list[GameId]:
    """Returns public tables that have not started, oldest first."""
    return list(connection.scalars(_LOBBIES.limit(_MOST_CANDIDATES), {"kind": kind}))


def waiting_seats(
    kind: str, terms: Terms, since: int, players: Collection[PlayerId], connection: Connection
) -> list[HeldSeat]:
    """Finds the seats of several players at once, at the tables with these terms."""
    asked = {"kind": kind, "clock": terms.clock, "casual": not terms.rated}
    rows = connection.execute(_ON_TERMS, asked | {"since": since, "players": list(players)})
    return [HeldSeat(*row) for row in rows]


def lone_search(kind: str, game: GameId, player: PlayerId, connection: Connection) -> Terms | None:
    table = _with_seats(_listed(Status.WAITING)).add_columns(games.c.clock, games.c.casual)
    rows = connection.execute(table.where(games.c.id == game), {"kind": kind}).all()
    alone = [row.player_id for row in rows] == [player]
    return Terms(rows[0].clock, not rows[0].casual) if alone else None


def count_unfinished(connection: Connection, kind: str) -> int:
    unfinished = _listed(Status.WAITING, Status.PLAYING).subquery()
    return connection.scalar(select(func.count()).select_from(unfinished), {"kind": kind}) or 0


def running_games(connection: Connection, kind: str, rng: Random) -> list[GameId]:
    """Returns the newest running games, in random order."""
    newest = _listed(Status.PLAYING).order_by(games.c.opened_at.desc()).limit(_MOST_CANDIDATES)
    found = list(connection.scalars(newest, {"kind": kind}))
    rng.shuffle(found)
    return found


def running_seats(connection: Connection, kind: str) -> list[HeldSeat]:
    playing = _with_seats(_listed(Status.PLAYING)).where(seats.c.exit.is_(None))
    return [HeldSeat(*row) for row in connection.execute(playing, {"kind": kind})]


def successor_of(connection: Connection, game: GameId) -> tuple[GameId, GameId | None]:
    """Returns the game to follow and its successor, passing over lobbies that everyone has left."""
    while row := connection.execute(select(games).where(games.c.follows == game)).first():
        if row.started_at is not None or row.status != Status.ABANDONED:
            return game, row.id
        game = row.id
    return game, None
