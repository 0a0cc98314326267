"""Games that follow one another. Each has one successor at most, so a series is a chain."""

from attrs import frozen
from sqlalchemy import Connection, bindparam, literal, select

from engines.table import Status
from engines.values import GameId, PlayerId, Seat
from service.games import games, seats
from service.lobby._challenges import is_challenged

_FIRST = select(games.c.id, literal(0).label("place")).where(games.c.id == bindparam("game"))
_CHAIN = _FIRST.cte("chain", recursive=True)
_CHAIN = _CHAIN.union_all(
    select(games.c.id, _CHAIN.c.place + 1).where(games.c.follows == _CHAIN.c.id)
)
_THEIR_SEAT = (seats.c.game_id == games.c.id) & (seats.c.player_id == bindparam("player"))
_SERIES = (
    select(games.c.id, games.c.status, games.c.started_at, seats.c.seat)
    .join_from(_CHAIN, games, games.c.id == _CHAIN.c.id)
    .outerjoin(seats, _THEIR_SEAT)
    .order_by(_CHAIN.c.place)
)


@frozen
class NextGame:
    game: GameId | None
    """It is the series' game that is not over, if it has one."""
    follows: GameId
    """It is the series' last game, which a new one would follow."""
    last_seat: Seat | None
    """It says where the player sat when they last played in it."""
    to_answer: bool = False
    """That game has been offered to the player, who may accept or decline it."""


def next_in_series(game: GameId, player: PlayerId, connection: Connection) -> NextGame:
    rows = connection.execute(_SERIES, {"game": game, "player": player}).all()
    if not rows:
        return NextGame(None, game, None)
    last, played = rows[-1], [row.seat for row in rows if row.started_at and row.seat is not None]
    last_seat = played[-1] if played else None
    if last.id == game or last.status not in (Status.WAITING, Status.PLAYING):
        return NextGame(None, last.id, last_seat)
    return NextGame(last.id, last.id, last_seat, is_challenged(connection, player, last.id))
