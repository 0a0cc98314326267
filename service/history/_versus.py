"""Two players, head to head."""

from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy import Connection, select, tuple_

from service.base import BadQuery, read_choice
from service.history._games import ListedGame, games_by_id
from service.history._profiles import FoundPlayer, find_public_player
from service.kernel import DEFAULT_LIMIT, merged_page, read_cursor
from service.ratings import meetings, rivalries


@dataclass(frozen=True)
class Versus:
    """It counts their finished games, rated or not, that are not annulled.

    At a larger table, the better place wins.
    """

    player: FoundPlayer
    other: FoundPlayer
    wins: int
    """These are the wins of `player`."""
    losses: int
    draws: int
    games: list[ListedGame]
    """The last to end comes first."""
    next: str | None


def read_versus(
    connection: Connection,
    kinds: Collection[str],
    player_id: int,
    other_id: int,
    kind: str | None = None,
    limit: int = DEFAULT_LIMIT,
    cursor: str | None = None,
) -> Versus:
    player, other = (
        find_public_player(connection, player_id),
        find_public_player(connection, other_id),
    )
    if player == other:
        raise BadQuery("other", "must be another player")
    first, second = sorted((player.id, other.id))
    sums = select(rivalries).filter_by(player_id=first, other_id=second)
    if kind:
        sums = sums.filter_by(kind=read_choice("kind", kind, kinds))
    by_kind = connection.execute(sums).all()
    wins, losses = sum(row.wins for row in by_kind), sum(row.losses for row in by_kind)
    if player.id != first:
        wins, losses = losses, wins
    key = meetings.c.at, meetings.c.game_id
    latest = select(*key).filter_by(player_id=first, other_id=second)
    if cursor:
        latest = latest.where(tuple_(*key) < tuple(read_cursor(cursor, int, int)))
    latest = latest.order_by(*(column.desc() for column in key))
    of_each = [latest.filter_by(kind=row.kind) for row in by_kind]
    rows, following = merged_page(connection, of_each, limit, tuple)
    found = games_by_id(connection, [row.game_id for row in rows])
    games = [found[row.game_id] for row in rows if row.game_id in found]
    return Versus(player, other, wins, losses, sum(row.draws for row in by_kind), games, following)
