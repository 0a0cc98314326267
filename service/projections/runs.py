"""Runs of wins in solo games."""

import json
from collections.abc import Mapping
from fractions import Fraction
from math import floor

from attrs import frozen
from sqlalchemy import Connection, bindparam, select

from engines.table import Finished
from engines.values import GameId, PlayerId
from service.storage.database import Database
from service.storage.log import Summary
from service.storage.schema import runs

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

    def goes_on_with(self, settings: Mapping[str, int]) -> bool:
        return not self.lost and self.settings == settings


def latest_run(connection: Connection, kind: str, player: PlayerId) -> Run | None:
    row = connection.execute(_LATEST, {"player": player, "kind": kind}).first()
    if row is None:
        return None
    settings = json.loads(row.settings)
    return Run(row.first_game_id, settings, row.points, row.wins, row.attempts, row.lost)


def record(database: Database, connection: Connection, summary: Summary, at: int) -> None:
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


def _merit(score: int, wins: int, attempts: int, at: int, run_id: int) -> str:
    """Text that sorts as the scoreboard does, best last: a score can have over 150 digits."""
    fewer_attempts, earlier = 10**12 - 1 - attempts, 10**18 - 1 - at
    return f"{len(str(score)):03}{score}{wins:010}{fewer_attempts:012}{earlier:018}{run_id:010}"
