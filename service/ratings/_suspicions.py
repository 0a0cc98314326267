"""Results that a moderator should look at. Each is a pattern, and none is proof."""

from collections.abc import Iterator
from dataclasses import dataclass
from datetime import datetime
from enum import StrEnum

from sqlalchemy import Connection, Integer, cast, func, select

from engines.values import PlayerId, plural
from service.base import SECOND, to_datetime
from service.games import early_forfeits
from service.kernel import DEFAULT_LIMIT, check_limit
from service.players import display_name, players
from service.ratings._tables import rivalries, standings

DAYS = 30
MANY_FORFEITS = 5
MANY_MEETINGS, NEARLY_ALL_PERCENT = 10, 90


class Pattern(StrEnum):
    EARLY_FORFEITS = "early_forfeits"
    ONE_OPPONENT = "one_opponent"


@dataclass(frozen=True)
class Suspicion:
    pattern: Pattern
    player: str
    player_id: PlayerId
    games: int
    at: datetime
    """It says when the player last won by an early forfeit, or last played that kind of game."""
    text: str
    kind: str | None = None
    other: str | None = None
    other_id: PlayerId | None = None


def suspicious_results(
    connection: Connection, now: int, limit: int = DEFAULT_LIMIT
) -> list[Suspicion]:
    """Returns those of the last 30 days, most games first. Annulling the games clears one."""
    since, limit = now - DAYS * 86_400 * SECOND, check_limit(limit)
    found = [*_forfeits(connection, since, limit), *_pairs(connection, since, limit)]
    return sorted(found, key=lambda each: (-each.games, each.player_id))[:limit]


def _forfeits(connection: Connection, since: int, limit: int) -> Iterator[Suspicion]:
    own, count = early_forfeits.c, func.count()
    query = (
        select(own.player_id, players.c.name, count, func.sum(cast(own.rated, Integer)))
        .add_columns(func.max(own.at))
        .outerjoin(players, players.c.id == own.player_id)
        .where(own.at >= since)
        .group_by(own.player_id, players.c.name)
        .having(count >= MANY_FORFEITS)
        .order_by(count.desc())
    )
    for player, chosen_name, games, rated, at in connection.execute(query.limit(limit)):
        name = display_name(player, chosen_name)
        text = (
            f"{name} has won {games} games by early forfeit in {DAYS} days, {rated} of them rated."
        )
        yield Suspicion(Pattern.EARLY_FORFEITS, name, player, games, to_datetime(at), text)


def _pairs(connection: Connection, since: int, limit: int) -> Iterator[Suspicion]:
    """It is enough that one of the two has hardly played anyone else, as a second account has."""
    pair, first, second = rivalries.c, standings.alias(), standings.alias()
    names = [
        select(players.c.name).where(players.c.id == id).scalar_subquery()
        for id in (pair.player_id, pair.other_id)
    ]
    query = (
        select(*names, first.c.games, second.c.games, first.c.last_at, second.c.last_at, rivalries)
        .join_from(
            rivalries, first, (first.c.player_id == pair.player_id) & (first.c.kind == pair.kind)
        )
        .join(second, (second.c.player_id == pair.other_id) & (second.c.kind == pair.kind))
        .where(pair.rated >= MANY_MEETINGS, first.c.last_at >= since, second.c.last_at >= since)
        .where(
            (pair.rated * 100 >= first.c.games * NEARLY_ALL_PERCENT)
            | (pair.rated * 100 >= second.c.games * NEARLY_ALL_PERCENT)
        )
        .order_by(pair.rated.desc())
    )
    for row in connection.execute(query.limit(limit)):
        sides = [
            (row.wins, row.player_id, display_name(row.player_id, row[0]), row[2]),
            (row.losses, row.other_id, display_name(row.other_id, row[1]), row[3]),
        ]
        (wins, player, name, _), (losses, other_id, other, _) = sorted(sides, reverse=True)
        _, _, lonelier, their_games = min(sides, key=lambda side: (side[3], side[0]))
        text = (
            f"{name} and {other} have played {plural(row.rated, 'rated game')}, of"
            f" {their_games} that {lonelier} has in all. {name} leads {wins} to {losses}."
        )
        at = to_datetime(min(row[4:6]))
        yield Suspicion(
            Pattern.ONE_OPPONENT, name, player, row.rated, at, text, row.kind, other, other_id
        )
