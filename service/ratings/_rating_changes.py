"""What one game did to its players' ratings."""

from dataclasses import dataclass

from sqlalchemy import Connection, bindparam, select

from engines.values import GameId, PlayerId, Seat
from service.games import games, seats
from service.ratings._skill import GAMES_TO_ESTABLISH, Skill, display
from service.ratings._tables import ratings

_SEATS = (
    select(seats.c.seat, seats.c.player_id, games.c.kind, games.c.ended_at)
    .join(games, games.c.id == seats.c.game_id)
    .where(games.c.id == bindparam("game"), games.c.rated)
)
_UP_TO = (
    select(ratings.c.game_id, ratings.c.rating)
    .where(
        ratings.c.player_id == bindparam("player"),
        ratings.c.kind == bindparam("kind"),
        ratings.c.at <= bindparam("at"),
    )
    .order_by(ratings.c.at.desc())
    .limit(GAMES_TO_ESTABLISH)
)


@dataclass(frozen=True)
class RatingChange:
    player_id: PlayerId
    display: int
    """It is the rating after the game."""
    change: int
    provisional: bool


def rating_changes(connection: Connection, game_id: GameId) -> dict[Seat, RatingChange]:
    """Covers the seats that it rated: none if it is running, unrated or a game for one."""
    changes = {}
    for seat, player, kind, at in connection.execute(_SEATS, {"game": game_id}).all():
        latest = connection.execute(_UP_TO, {"player": player, "kind": kind, "at": at}).all()
        if latest and latest[0].game_id == game_id:
            after = display(latest[0].rating)
            before = display(latest[1].rating if latest[1:] else Skill().rating)
            provisional = len(latest) < GAMES_TO_ESTABLISH
            changes[seat] = RatingChange(player, after, after - before, provisional)
    return changes
