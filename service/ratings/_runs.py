"""Runs of wins in solo games."""

import json
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from fractions import Fraction
from math import floor
from typing import Any, NamedTuple

from attrs import frozen
from sqlalchemy import Connection, bindparam, select

from engines.table import Finished
from engines.values import GameId, PlayerId
from service.base import SECOND
from service.games import Summary
from service.kernel import Database
from service.ratings import _ladder as ladder
from service.ratings._calendar import month_of, year_of
from service.ratings._tables import period_runs, runs

FIRST_WIN = f"0010{1:010}"
"""The merit of every run with a win sorts after this, and that of every other run before it."""

SHORTEST_SPAN = 10_000 * SECOND
_DIGITS_IN_A_RUNG = 9

_LATEST = (
    select(runs)
    .where(runs.c.player_id == bindparam("player"), runs.c.kind == bindparam("kind"))
    .order_by(runs.c.ended_at.desc())
    .limit(1)
)


class RunRow(NamedTuple):
    first_game_id: GameId
    kind: str
    player_id: PlayerId
    settings: str
    points: int
    score: str
    wins: int
    attempts: int
    lost: bool
    ended_at: int
    merit: str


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
    return None if row is None else _run(RunRow(*row))


def _run(row: RunRow) -> Run:
    settings = json.loads(row.settings)
    tally = row.points, row.wins, row.attempts, row.lost, int(row.score)
    return Run(row.first_game_id, settings, *tally)


def record(database: Database, connection: Connection, summary: Summary, at: int) -> ladder.Moves:
    (occupant,), kind = summary.table.seats.values(), summary.table.kind
    before = connection.execute(_LATEST, {"player": occupant.player, "kind": kind}).first()
    row = after_game(RunRow(*before) if before else None, summary, at)
    database.replace_rows(connection, runs, [tuple(row)])
    database.replace_rows(connection, period_runs, in_its_periods(row))
    moves: ladder.Moves = Counter(rungs([row]))
    if before is not None and before.first_game_id == row.first_game_id:
        moves.subtract(rungs([before]))
    return moves


def after_game(latest: RunRow | None, summary: Summary, at: int) -> RunRow:
    """Returns the run that this game goes on with, or begins."""
    table, finished = summary.table, summary.table.ending
    assert isinstance(finished, Finished) and finished.effort is not None
    effort, won = finished.effort, bool(finished.winners)
    (occupant,) = table.seats.values()
    run = latest and _run(latest)
    if run is None or not run.goes_on_with(effort.settings):
        run = Run(summary.id, effort.settings)
    points, wins = run.points + effort.points, run.wins + won
    attempts = run.attempts + effort.attempts
    score = floor(points * Fraction(effort.weight))
    return RunRow(
        first_game_id=run.first_game_id,
        kind=table.kind,
        player_id=occupant.player,
        settings=json.dumps(dict(effort.settings), sort_keys=True),
        points=points,
        score=str(score),
        wins=wins,
        attempts=attempts,
        lost=not won,
        ended_at=at,
        merit=_merit(score, wins, attempts, at, run.first_game_id),
    )


def in_its_periods(row: RunRow) -> list[tuple[object, ...]]:
    """Returns the rows of `period_runs` for the month and the year of its latest game."""
    month = month_of(row.ended_at)
    return [(month, *row), (year_of(month), *row)]


def rungs(rows: Iterable[Sequence[Any]]) -> Iterator[tuple[str, int]]:
    """Yields where these runs are counted, on ever finer ladders. One without a win is not.

    Many runs tie on all but their time, so the last two ladders part them by that.
    """
    for run in map(RunRow._make, rows):
        digits = range(3, len(run.score), _DIGITS_IN_A_RUNG)
        score = [rung(int(run.score)), *(int(run.score[n:][:_DIGITS_IN_A_RUNG]) for n in digits)]
        coarse, fine = divmod(run.ended_at // SHORTEST_SPAN, 100)
        name = run.kind
        for each in (*score, run.wins, -min(run.attempts, 2**31), -coarse, -fine) * bool(run.wins):
            yield name, each
            name = f"{name}/{each}"


def last_rung_ends(run: RunRow) -> str:
    """Returns the best merit that a run on the same finest rung as this one could have."""
    earliest = run.ended_at - run.ended_at % SHORTEST_SPAN
    return _merit(int(run.score), run.wins, run.attempts, earliest, 10**10 - 1)


def rung(score: int) -> int:
    """Returns the first digits of a run's merit: the length of its score, and how that starts."""
    return int(f"{len(str(score))}{str(score)[:3]:0<3}")


def beyond_rung(score: int) -> str:
    """Returns text that sorts after every merit on this score's rung, and before those above it."""
    return f"{len(str(score)):03}{str(score)[:3]}:"


def _merit(score: int, wins: int, attempts: int, at: int, run_id: int) -> str:
    """Returns text that sorts as the scoreboard does, best last: a score can pass 150 digits."""
    fewer_attempts, earlier = 10**12 - 1 - attempts, 10**18 - 1 - at
    return f"{len(str(score)):03}{score}{wins:010}{fewer_attempts:012}{earlier:018}{run_id:010}"
