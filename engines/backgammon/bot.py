"""A computer player that races, makes points, hits, and avoids leaving shots."""

from random import Random

from engines.backgammon import board
from engines.backgammon.board import BAR, HOME, OFF, Position
from engines.backgammon.model import Throw, facing
from engines.backgammon.view import View, as_command
from engines.values import Command


def choose(view: View, rng: Random) -> Command | None:
    if view.seat is None or view.seat != view.turn:
        return None
    if view.dice is None:
        return Throw()
    plays = board.legal_plays(facing(view.sides, view.seat), view.dice)
    return as_command(plays[max(plays, key=_judge)])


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
