"""Two players, head to head."""

from collections.abc import Collection
from dataclasses import dataclass

from sqlalchemy import Connection, func, select, tuple_

from service.base import BadQuery, read_choice
from service.history._games import ListedGame, games_by_id
from service.history._profiles import FoundPlayer, find_public_player
from service.kernel import DEFAULT_LIMIT, page, read_cursor
from service.ratings import meetings


@dataclass(frozen=True)
class Versus:
    """Of all their finished games, rated or not. At a larger table, the better place wins."""

    player: FoundPlayer
    other: FoundPlayer
    wins: int
    """Those of `player`."""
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
    theirs = [meetings.c.player_id == first, meetings.c.other_id == second]
    if kind:
        theirs.append(meetings.c.kind == read_choice("kind", kind, kinds))
    ahead = 1 if player.id == first else -1
    won, lost, drawn = (func.count().filter(meetings.c.lead == n) for n in (ahead, -ahead, 0))
    wins, losses, draws = connection.execute(select(won, lost, drawn).where(*theirs)).one()
    key = meetings.c.at, meetings.c.game_id
    if cursor:
        theirs.append(tuple_(*key) < tuple(read_cursor(cursor, int, int)))
    latest = select(*key).where(*theirs).order_by(*(column.desc() for column in key))
    rows, following = page(connection, latest, limit, tuple)
    found = games_by_id(connection, [row.game_id for row in rows])
    games = [found[row.game_id] for row in rows if row.game_id in found]
    return Versus(player, other, wins, losses, draws, games, following)
