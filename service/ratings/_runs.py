"""Runs of wins in solo games."""

import json
from collections import Counter
from collections.abc import Mapping
from fractions import Fraction
from math import floor

from attrs import frozen
from sqlalchemy import Connection, bindparam, select

from engines.table import Finished
from engines.values import GameId, PlayerId
from service.games import Summary
from service.kernel import Database
from service.ratings import _ladder as ladder
from service.ratings._tables import runs

FIRST_WIN = f"0010{1:010}"
"""The merit of every run with a win sorts after this, and that of every other run before it."""

_LATEST = (
    select(runs)
    .where(runs.c.player_id == bindparam("player"), runs.c.kind == bindparam("kind"))
    .order_by(runs.c.ended_at.desc())
    .limit(1)
)


@frozen
class Run:
    first_game_id: GameId
    settings: Mapping[str, int]
    points: int = 0
    wins: int = 0
    attempts: int = 0
    lost: bool = False
    score: int = 0

    def goes_on_with(self, settings: Mapping[str, int]) -> bool:
        return not self.lost and self.settings == settings


def latest_run(connection: Connection, kind: str, player: PlayerId) -> Run | None:
    row = connection.execute(_LATEST, {"player": player, "kind": kind}).first()
    if row is None:
        return None
    settings = json.loads(row.settings)
    tally = row.points, row.wins, row.attempts, row.lost, int(row.score)
    return Run(row.first_game_id, settings, *tally)


def record(database: Database, connection: Connection, summary: Summary, at: int) -> ladder.Moves:
    table, finished = summary.table, summary.table.ending
    assert isinstance(finished, Finished) and finished.effort is not None
    effort, won = finished.effort, bool(finished.winners)
    (occupant,) = table.seats.values()
    run = latest_run(connection, table.kind, occupant.player)
    if run is None or not run.goes_on_with(effort.settings):
        run = Run(summary.id, effort.settings)
    points, wins = run.points + effort.points, run.wins + won
    attempts = run.attempts + effort.attempts
    score = floor(points * Fraction(effort.weight))
    row = {
        "first_game_id": run.first_game_id,
        "kind": table.kind,
        "player_id": occupant.player,
        "settings": json.dumps(dict(effort.settings), sort_keys=True),
        "points": points,
        "score": str(score),
        "wins": wins,
        "attempts": attempts,
        "lost": not won,
        "ended_at": at,
        "merit": _merit(score, wins, attempts, at, run.first_game_id),
    }
    database.upsert(connection, runs, [row])
    moves: ladder.Moves = Counter()
    moves[table.kind, rung(run.score)] -= bool(run.wins)
    moves[table.kind, rung(score)] += bool(wins)
    return moves


def rung(score: int) -> int:
    """The first digits of a run's merit: the length of its score, and how that starts."""
    return int(f"{len(str(score))}{str(score)[:3]:0<3}")


def beyond_rung(score: int) -> str:
    """Text that sorts after every merit on this score's rung, and before those above it."""
    return f"{len(str(score)):03}{str(score)[:3]}:"


def _merit(score: int, wins: int, attempts: int, at: int, run_id: int) -> str:
    """Text that sorts as the scoreboard does, best last: a score can have over 150 digits."""
    fewer_attempts, earlier = 10**12 - 1 - attempts, 10**18 - 1 - at
    return f"{len(str(score)):03}{score}{wins:010}{fewer_attempts:012}{earlier:018}{run_id:010}"
