"""What has become of the games that a player queued for, and then left."""

from collections import defaultdict
from collections.abc import Sequence

from attrs import Factory, define
from sqlalchemy import Connection, bindparam, select

from engines.table import Status, Terms
from engines.values import GameId, PlayerId
from service.games import UNSEEN, games, presences, seats
from service.kernel import Bulk

_THEIRS = (
    select(seats.c.player_id, seats.c.game_id, seats.c.status)
    .join_from(seats, games, games.c.id == seats.c.game_id)
    .outerjoin(
        presences, (presences.c.game_id == seats.c.game_id) & (presences.c.seat == seats.c.seat)
    )
    .where(
        seats.c.player_id.in_(bindparam("players", expanding=True)),
        seats.c.status.in_([Status.WAITING.value, Status.PLAYING.value]),
        seats.c.kind == bindparam("kind"),
        games.c.clock == bindparam("clock"),
        games.c.casual == bindparam("casual"),
        (games.c.listed & games.c.started_at.is_(None)) | (presences.c.token == UNSEEN),
    )
    .order_by(seats.c.opened_at)
)


@define
class Queued:
    waiting: list[GameId] = Factory(list)
    unseen: list[GameId] = Factory(list)
    """They began while the player was away, who has not been to them since."""


def queued_by(kind: str, terms: Terms, player: PlayerId) -> Bulk[PlayerId, Queued]:
    return Bulk(_queued, player, (kind, terms))


def _queued(
    connection: Connection, players: Sequence[PlayerId], kind: str, terms: Terms
) -> list[Queued]:
    found = defaultdict[PlayerId, Queued](Queued)
    asked = {"players": players, "kind": kind, "clock": terms.clock, "casual": not terms.rated}
    for player, game_id, status in connection.execute(_THEIRS, asked):
        theirs = found[player]
        (theirs.waiting if status == Status.WAITING else theirs.unseen).append(game_id)
    return [found[player] for player in players]
