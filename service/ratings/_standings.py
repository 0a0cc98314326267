"""Each player's record and rating in each kind of game."""

from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import attrs
import orjson
from sqlalchemy import Connection, bindparam, select

from engines.table import Placing, Result
from engines.values import GameId, PlayerId
from service.games import Summary, counted
from service.kernel import Database
from service.ratings import _ladder as ladder
from service.ratings import _runs as runs
from service.ratings._skill import Skill, display, rate
from service.ratings._tables import ratings, standings

MOST_BEST_WINS = 5
_OF_PLAYERS = select(standings).where(standings.c.player_id.in_(bindparam("ids", expanding=True)))


@attrs.define
class _Standing:
    player_id: PlayerId
    kind: str
    mu: float = Skill().mu
    sigma: float = Skill().sigma
    rating: float = 0.0
    wins: int = 0
    losses: int = 0
    draws: int = 0
    last_at: int = 0
    games: int = 0
    streak: int = 0
    longest_streak: int = 0
    best_wins: str = "[]"


class Victory(NamedTuple):
    """One of a standing's `best_wins`, which are a JSON list of these, best first."""

    rating: float
    """The opponent's, before the game."""
    opponent: PlayerId
    game_id: GameId
    at: int


def record(
    database: Database, connection: Connection, summaries: Sequence[Summary]
) -> dict[GameId, int]:
    """Count rated games, in this order. Returns the time at which each is to be logged as ending.

    A rating depends on the order of a player's games, and the log has no global order. So each
    game ends later than its players' previous ones, whatever the servers' clocks say, and a
    rebuild that goes by end time arrives at the same ratings.
    """
    players = list({o.player for summary in summaries for o in summary.table.seats.values()})
    known = {
        (row.player_id, row.kind): _Standing(*row)
        for row in connection.execute(_OF_PLAYERS, {"ids": players})
    }
    changed, history, ended = {}, [], {}
    moves: ladder.Moves = Counter()
    for summary in summaries:
        kind, placings = summary.table.kind, counted(summary.table)
        rivals = [known.setdefault((p, kind), _Standing(p, kind)) for p in placings]
        at = ended[summary.id] = max(summary.times.ended or 0, *(r.last_at + 1 for r in rivals))
        if len(rivals) == 1:
            moves.update(runs.record(database, connection, summary, at))
        else:
            moves.subtract((kind, display(r.rating)) for r in rivals if r.games)
            _note_best_wins(rivals, list(placings.values()), summary.id, at)
            _rate(rivals, [placing.rank for placing in placings.values()])
            moves.update((kind, display(r.rating)) for r in rivals)
        for rival, placing in zip(rivals, placings.values(), strict=True):
            _tally(rival, placing.result, at)
            changed[rival.player_id, kind] = rival
        if len(rivals) > 1:
            history += [
                (r.player_id, kind, at, summary.id, r.rating, r.wins, r.losses, r.draws)
                for r in rivals
            ]
    database.upsert(connection, standings, [attrs.asdict(s) for s in changed.values()])
    database.insert_many(connection, ratings, history)
    ladder.record(database, connection, moves)
    return ended


def _tally(standing: _Standing, result: Result, at: int) -> None:
    standing.wins += result is Result.WIN
    standing.losses += result is Result.LOSS
    standing.draws += result is Result.DRAW
    standing.games += 1
    standing.streak = standing.streak + 1 if result is Result.WIN else 0
    standing.longest_streak = max(standing.longest_streak, standing.streak)
    standing.last_at = at


def _note_best_wins(
    rivals: Sequence[_Standing], placings: Sequence[Placing], game_id: GameId, at: int
) -> None:
    """Each opponent is there once, with the best rating at which they were beaten."""
    placed = list(zip(rivals, placings, strict=True))
    beaten = [Victory(r.rating, r.player_id, game_id, at) for r, p in placed if p.rank > 1]
    for winner in (rival for rival, placing in placed if placing.result is Result.WIN):
        victories = sorted([*map(Victory._make, orjson.loads(winner.best_wins)), *beaten])
        best = sorted({each.opponent: tuple(each) for each in victories}.values(), reverse=True)
        winner.best_wins = orjson.dumps(best[:MOST_BEST_WINS]).decode()


def _rate(rivals: Sequence[_Standing], ranks: Sequence[int]) -> None:
    skills = rate([Skill(rival.mu, rival.sigma) for rival in rivals], ranks)
    for rival, skill in zip(rivals, skills, strict=True):
        rival.mu, rival.sigma, rival.rating = *skill, skill.rating
