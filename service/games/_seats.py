"""The seats that a player, or an address, holds."""

from sqlalchemy import Connection, Select, and_, bindparam, func, select

from engines.table import Status
from engines.values import GameId, PlayerId
from service.base import Address, subscriber
from service.games._tables import games, seats
from service.players import addresses, players

STILL_SEATED = and_(
    seats.c.status.in_([Status.WAITING.value, Status.PLAYING.value]), seats.c.exit.is_(None)
)
"""The game is unfinished, and the seat's player is not out of it."""
_MOST_CANDIDATES = 100
_RUNNING_SEATS = (
    select(seats.c.game_id)
    .where(
        seats.c.player_id == bindparam("player"),
        seats.c.status == Status.PLAYING.value,
        seats.c.kind == bindparam("kind"),
        seats.c.exit.is_(None),
    )
    .order_by(seats.c.opened_at.desc())
    .limit(_MOST_CANDIDATES)
)


def running_games_of(connection: Connection, kind: str, player: PlayerId) -> list[GameId]:
    return list(connection.scalars(_RUNNING_SEATS, {"kind": kind, "player": player}))


def any_account_is_playing(connection: Connection, kind: str) -> bool:
    running = select(games.c.id).filter_by(listed=True, kind=kind, status=Status.PLAYING.value)
    theirs = (
        running.join(seats, seats.c.game_id == games.c.id)
        .join(players, players.c.id == seats.c.player_id)
        .where(seats.c.exit.is_(None), players.c.protected)
    )
    return connection.scalar(theirs.limit(1)) is not None


def count_waiting_from(connection: Connection, address: Address) -> int:
    waiting = _seats_from(address).where(seats.c.status == Status.WAITING.value).subquery()
    return connection.scalar(select(func.count()).select_from(waiting)) or 0


def seated_from(connection: Connection, kind: str, address: Address) -> dict[PlayerId, bool]:
    """Returns the players at this address who have a seat, and whether its game is running."""
    theirs = _seats_from(address).where(
        addresses.c.address == str(address),
        seats.c.kind == kind,
        STILL_SEATED,
    )
    return {player: status == Status.PLAYING for player, status in connection.execute(theirs)}


def _seats_from(address: Address) -> Select[PlayerId, str]:
    theirs = (seats.c.player_id == addresses.c.player_id) & (seats.c.kind == addresses.c.kind)
    return (
        select(seats.c.player_id, seats.c.status)
        .select_from(addresses.join(seats, theirs))
        .where(addresses.c.subscriber == subscriber(address))
    )
