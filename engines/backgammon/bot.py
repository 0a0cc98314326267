"""The computer players. The default races, makes points, hits, and avoids leaving shots."""

from collections.abc import Callable
from functools import partial
from random import Random

from engines.backgammon import board, doubling, evaluation, sage
from engines.backgammon.board import BAR, HOME, OFF, Position
from engines.backgammon.strategy import Strategy
from engines.backgammon.view import View
from engines.contract import TimeLeft
from engines.values import Command

_CARELESSNESS = 5.0
"""On the scale of `_judge`, this is about the worth of a good point."""
_SECONDS_FOR_TWO_PLIES = 1.0
"""It is enough for most throws. The engine cannot be stopped midway."""


def choose(view: View, rng: Random) -> Command | None:
    return _playing(lambda position, plays: max(plays, key=_judge)).act(view)


def beginner(view: View, rng: Random) -> Command | None:
    def glance(play: Position) -> float:
        return _judge(play) + rng.gauss(0, _CARELESSNESS)

    return _playing(lambda position, plays: max(plays, key=glance)).act(view)


def club_player(view: View, rng: Random) -> Command | None:
    return _playing(evaluation.best_play).act(view)


def expert(view: View, rng: Random, plies: int = 2) -> Command | None:
    best_play = partial(sage.best_play, plies=plies)
    return Strategy(best_play, sage.doubles, sage.takes, sage.points_expected).act(view)


def expert_in_time(time_left: TimeLeft, view: View, rng: Random) -> Command | None:
    return expert(view, rng, plies=2 if time_left() >= _SECONDS_FOR_TWO_PLIES else 1)


def _playing(best_play: Callable[[Position, list[Position]], Position]) -> Strategy:
    return Strategy(
        lambda position, dice, plays, stakes: best_play(position, plays),
        doubling.doubles,
        doubling.takes,
        evaluation.points_expected,
    )


def _judge(position: Position) -> float:
    mover, other = position
    # The opponent's hindmost checker, in our numbering; it can hit only what lies above it.
    hindmost = BAR - max((place for place, count in enumerate(other) if count), default=OFF)
    worth = board.pips(other) + 6.0 * mover[OFF] + 4.0 * other[BAR]
    for point in range(1, BAR):
        if not (count := mover[point]):
            continue
        worth -= 0.1 * count * max(point - HOME, 0) + 0.5 * count * (point > HOME)
        if point > hindmost:
            worth += -0.35 * (BAR + 4 - point) if count == 1 else 5.0 if 3 < point < 9 else 2.5
    return worth
