"""Lays out a line chart."""

import math
from collections.abc import Sequence

from attrs import frozen

WIDTH, HEIGHT = 400, 150
_LEFT, _MARGIN = 44, 12
_STEPS = (1, 2, 5, 10, 20, 50, 100, 200, 500, 1000, 2000, 5000)


@frozen
class Plot:
    points: list[tuple[float, float]]
    levels: list[tuple[int, float]]
    """These are the value and the height of each grid line."""
    width: int = WIDTH
    height: int = HEIGHT
    left: int = _LEFT


def plot(values: Sequence[float], from_zero: bool = False) -> Plot:
    """Each value is one step to the right, so that a year without a game takes no room."""
    least = 0 if from_zero else min(values)
    step = next((s for s in _STEPS if max(values) - least <= 3 * s), 10_000)
    low = math.floor(least / step) * step
    high = max(math.ceil(max(values) / step) * step, low + step)

    def across(number: int) -> float:
        share = number / (len(values) - 1) if len(values) > 1 else 0.5
        return round(_LEFT + share * (WIDTH - _LEFT - _MARGIN), 1)

    def up(value: float) -> float:
        return round(HEIGHT - _MARGIN - (value - low) / (high - low) * (HEIGHT - 2 * _MARGIN), 1)

    return Plot(
        [(across(number), up(value)) for number, value in enumerate(values)],
        [(level, up(level)) for level in range(low, high + 1, step)],
    )
