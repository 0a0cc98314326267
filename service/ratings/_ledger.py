"""Counts the rated games of one kind in memory, and gives the rows that they add up to.

Play begins from a few players' stored rows, and a re-rating from nothing. That may be a million
games, so what grows with them is kept packed. Past ratings keep only the three decimals that are
given out, which spares a re-rating the rows that it changes by less.
"""

from collections.abc import Iterable, Sequence
from struct import Struct
from typing import Any, NamedTuple, TypeAlias

import attrs
import orjson
from sqlalchemy import Table

from engines.table import Result
from engines.values import GameId, PlayerId
from service.ratings._calendar import HOUR, month_of, year_of
from service.ratings._skill import Skill, rate
from service.ratings._tables import PACES, paces, period_standings, ratings, standings

Rows: TypeAlias = dict[Table, list[tuple[Any, ...]]]
"""Each row is in the order of its table's columns."""
Place: TypeAlias = tuple[PlayerId, int, str]
"""A place is a player, their rank and their result."""
Tally: TypeAlias = tuple[int, int, int]

MOST_BEST_WINS = 5
_WIN, _LOSS = Result.WIN.value, Result.LOSS.value
_RATING = Struct("=qqdiii")
_PERIOD = Struct("=idddiiiii")
"""These two hold a row of `ratings` and of `period_standings`, after the player and the kind."""
_NEWCOMER = Skill()


class Victory(NamedTuple):
    """One of a standing's `best_wins`, which are a JSON list of these, best first."""

    rating: float
    """It is the opponent's rating before the game."""
    opponent: PlayerId
    game_id: GameId
    at: int


@attrs.define
class _Standing:
    player_id: PlayerId
    skill: Skill = _NEWCOMER
    rating: float = 0.0
    wins: int = 0
    losses: int = 0
    draws: int = 0
    last_at: int = 0
    streak: int = 0
    longest_streak: int = 0
    best_wins: list[tuple[Any, ...]] = attrs.Factory(list)
    earlier_hours: Sequence[int] = ()
    """They are those of the games before `ratings` begins."""
    shown: float = 0.0
    """It is `rating` to three decimals."""
    month: int = 0
    before_month: Tally = (0, 0, 0)
    before_year: Tally = (0, 0, 0)
    ratings: bytearray = attrs.Factory(bytearray)
    past_periods: bytearray = attrs.Factory(bytearray)

    def begin_month(self, month: int) -> None:
        if self.month:
            self.past_periods += _PERIOD.pack(*self.period(self.month))
            self.before_month = self.wins, self.losses, self.draws
            if year_of(month) != year_of(self.month):
                self.past_periods += _PERIOD.pack(*self.period(year_of(self.month)))
                self.before_year = self.before_month
        self.month = month

    def period(self, period: int) -> tuple[Any, ...]:
        wins, losses, draws = self.before_month if period == self.month else self.before_year
        wins, losses, draws = self.wins - wins, self.losses - losses, self.draws - draws
        played, games = wins + losses + draws, self.wins + self.losses + self.draws
        mu, sigma = round(self.skill.mu * 1000) / 1000, round(self.skill.sigma * 1000) / 1000
        return period, mu, sigma, self.shown, wins, losses, draws, played, games

    def tally(self, result: str, at: int) -> None:
        self.last_at = at
        if result == _WIN:
            self.wins += 1
            self.streak += 1
            if self.streak > self.longest_streak:
                self.longest_streak = self.streak
        elif result == _LOSS:
            self.losses, self.streak = self.losses + 1, 0
        else:
            self.draws, self.streak = self.draws + 1, 0

    def note_victory(self, victory: tuple[Any, ...]) -> None:
        """Each opponent is there once, with the best rating at which they were beaten."""
        best = self.best_wins
        if len(best) < MOST_BEST_WINS or victory > best[-1]:
            for earlier in best:
                if earlier[1] == victory[1]:
                    best.remove(earlier)
                    victory = max(victory, earlier)
                    break
            best.append(victory)
            best.sort(reverse=True)
            del best[MOST_BEST_WINS:]


class Ledger:
    def __init__(self, kind: str) -> None:
        self.kind = kind
        self._standings: dict[PlayerId, _Standing] = {}
        self._given: dict[PlayerId, tuple[int, int]] = {}
        """For those who have played since `changes`, it has their packed rows' lengths then."""

    def load(self, standing: Any, periods: Iterable[Any]) -> None:
        """Goes on from a stored standing. `periods` must include those of its last game."""
        tally, hours = (standing.wins, standing.losses, standing.draws), standing.latest_hours
        loaded = self._standings[standing.player_id] = _Standing(
            standing.player_id,
            Skill(standing.mu, standing.sigma),
            standing.rating,
            *tally,
            standing.last_at,
            standing.streak,
            standing.longest_streak,
            [tuple(victory) for victory in orjson.loads(standing.best_wins)],
            orjson.loads(hours),
            round(standing.rating, 3),
        )
        if loaded.earlier_hours:
            before = {
                row.period: (tally[0] - row.wins, tally[1] - row.losses, tally[2] - row.draws)
                for row in periods
            }
            loaded.month = month_of(standing.last_at)
            loaded.before_month = before.get(loaded.month, tally)
            loaded.before_year = before.get(year_of(loaded.month), tally)

    def count(self, game_id: GameId, ended: int, places: Sequence[Place]) -> int:
        """Returns the time at which the game is taken to have ended.

        A rating depends on the order of a player's games, and the log has no global order. So each
        game ends later than its players' previous ones, whatever the servers' clocks say, and a
        recount that goes by end time arrives at the same ratings.
        """
        at, rivals = ended, []
        for player, _, _ in places:
            if (rival := self._standings.get(player)) is None:
                rival = self._standings[player] = _Standing(player)
            if player not in self._given:
                self._given[player] = len(rival.ratings), len(rival.past_periods)
            if rival.last_at >= at:
                at = rival.last_at + 1
            rivals.append(rival)
        if len(rivals) > 1:
            _rate(rivals, places, game_id, at)
        else:
            rivals[0].tally(places[0][2], at)
        return at

    def active_since(self, moment: int) -> dict[PlayerId, int]:
        """Returns how many games each of those players has in all."""
        active = (each for each in self._standings.values() if each.last_at >= moment)
        return {each.player_id: each.wins + each.losses + each.draws for each in active}

    def rows_of(self, players: Iterable[PlayerId]) -> Rows:
        return self._rows((player, (0, 0)) for player in players if player in self._standings)

    def changes(self) -> Rows:
        """Returns the rows that games may have changed since the last call."""
        given, self._given = self._given, {}
        return self._rows(given.items())

    def forget_changes(self) -> None:
        self._given = {}

    def _rows(self, wanted: Iterable[tuple[PlayerId, tuple[int, int]]]) -> Rows:
        # The standings come last, since a re-rating finds by them whom it has left to do.
        rows: Rows = {ratings: [], period_standings: [], paces: [], standings: []}
        for player, (ratings_from, periods_from) in wanted:
            own, key = self._standings[player], (player, self.kind)
            rows[ratings] += [key + r for r in _RATING.iter_unpack(own.ratings[ratings_from:])]
            past = _PERIOD.iter_unpack(own.past_periods[periods_from:])
            rows[period_standings] += [key + row for row in past]
            if own.month:
                rows[period_standings] += [
                    key + own.period(own.month),
                    key + own.period(year_of(own.month)),
                ]
            latest = _RATING.iter_unpack(own.ratings[-PACES[-1] * _RATING.size :])
            hours = [*own.earlier_hours, *[row[0] // HOUR for row in latest]][-PACES[-1] :]
            rows[paces] += [(*key, games, hours[-games]) for games in PACES if games <= len(hours)]
            tally = own.wins, own.losses, own.draws
            rows[standings].append(
                (
                    *(*key, *own.skill, own.rating, *tally, own.last_at, sum(tally)),
                    *(own.streak, own.longest_streak, _json(own.best_wins), _json(hours)),
                )
            )
        return rows


def _rate(rivals: Sequence[_Standing], places: Sequence[Place], game_id: GameId, at: int) -> None:
    month, skills, ranks, winners, beaten = month_of(at), [], [], [], []
    for index, rival in enumerate(rivals):
        player, rank, result = places[index]
        if rival.month != month:
            rival.begin_month(month)
        skills.append(rival.skill)
        ranks.append(rank)
        if result == _WIN:
            winners.append(index)
        if rank > 1:
            beaten.append((rival.rating, player, game_id, at))
    for index in winners:
        for victory in beaten:
            rivals[index].note_victory(victory)
    for index, skill in enumerate(rate(skills, ranks, winners)):
        own = rivals[index]
        own.skill, own.rating = skill, skill.rating
        own.shown = round(own.rating, 3)
        own.tally(places[index][2], at)
        own.ratings += _RATING.pack(at, game_id, own.shown, own.wins, own.losses, own.draws)


def _json(value: object) -> str:
    return orjson.dumps(value).decode()
