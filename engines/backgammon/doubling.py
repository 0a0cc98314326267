"""Cube decisions from a winning chance and the score."""

from engines.backgammon import evaluation
from engines.backgammon.board import Position
from engines.backgammon.strategy import Stakes

_DOUBLING_WINDOW = 0.07
"""It says how far short of a drop it is worth doubling."""
_WORTH_OF_OWNING = 0.03


def doubles(position: Position, stakes: Stakes) -> bool:
    # After the Crawford set, the trailer has nothing to lose.
    if stakes.they_need <= stakes.value:
        return True
    theirs = evaluation.chance(Position(position.other, position.mover))
    return theirs < _take_point(stakes.they_need, stakes.we_need, stakes.value) + _DOUBLING_WINDOW


def takes(position: Position, stakes: Stakes) -> bool:
    needed = _take_point(stakes.we_need, stakes.they_need, stakes.value)
    return evaluation.chance(position) >= needed - _WORTH_OF_OWNING


def _take_point(we_need: int, they_need: int, value: int) -> float:
    dropped = _match_chance(we_need, they_need - value)
    won = _match_chance(we_need - 2 * value, they_need)
    lost = _match_chance(we_need, they_need - 2 * value)
    return (dropped - lost) / (won - lost)


def _match_chance(we_need: int, they_need: int) -> float:
    """The chance rises with each point won, and is near the usual tables in matches of up to 15."""
    if we_need <= 0 or they_need <= 0:
        return float(we_need <= 0)
    odds: float = ((they_need + 1) / (we_need + 1)) ** min(1.5 + (we_need + they_need) / 10, 4.5)
    return odds / (1 + odds)
