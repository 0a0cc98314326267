"""Positions and the plays that a roll allows.

Each side counts in its own direction: it enters from the bar (25), moves down, and bears off to
0. Its point p is the other side's point 25 - p.
"""

from collections.abc import Iterator
from typing import NamedTuple, TypeAlias

Side: TypeAlias = tuple[int, ...]
"""A side holds how many checkers are on each of the 26 places."""
Dice: TypeAlias = tuple[int, int]

OFF, BAR = 0, 25
CHECKERS = 15
HOME = 6
START: Side = tuple({24: 2, 13: 5, 8: 3, 6: 5}.get(point, 0) for point in range(BAR + 1))


class Position(NamedTuple):
    mover: Side
    other: Side


class Step(NamedTuple):
    """One die's worth of a play."""

    origin: int
    to: int
    hit: bool


Steps: TypeAlias = tuple[Step, ...]


def step_from(position: Position, origin: int, die: int) -> Step | None:
    mover, other = position
    if not OFF < origin <= BAR or not mover[origin] or (mover[BAR] and origin != BAR):
        return None
    if (to := origin - die) > OFF:
        return Step(origin, to, other[BAR - to] == 1) if other[BAR - to] < 2 else None
    # A die larger than needed bears off only the hindmost checker.
    return None if any(mover[(HOME if to == OFF else origin) + 1 :]) else Step(origin, OFF, False)


def steps_with(position: Position, die: int, highest: int = BAR) -> Iterator[Step]:
    for origin in range(highest, OFF, -1):
        if position.mover[origin] and (step := step_from(position, origin, die)):
            yield step


def after(position: Position, step: Step) -> Position:
    mover, other = position
    if step.hit:
        other = _shifted(other, BAR - step.to, BAR)
    return Position(_shifted(mover, step.origin, step.to), other)


def dice_orders(dice: Dice) -> list[tuple[int, ...]]:
    """Returns the orders in which the dice can be played, with the larger die first."""
    low, high = sorted(dice)
    return [(low,) * 4] if low == high else [(high, low), (low, high)]


def legal_plays(position: Position, dice: Dice) -> dict[Position, Steps]:
    """Returns every position that the roll may lead to, with one way there."""
    best: dict[Position, Steps] = {}
    most = -1
    for order in dice_orders(dice):
        plays, used = _longest_plays(position, order)
        # Where only one die can be played, it is the larger if possible, and that came first.
        if used > most:
            best, most = plays, used
        elif used == most == 2:
            best = plays | best
    return best


def pips(side: Side) -> int:
    return sum(point * count for point, count in enumerate(side))


def points_won(loser: Side) -> int:
    """Returns 1; 2 for a gammon; or 3 if a checker is still on the bar or in the winner's home."""
    if loser[OFF]:
        return 1
    return 3 if any(loser[BAR - HOME :]) else 2


def _shifted(side: Side, origin: int, to: int) -> Side:
    counts = list(side)
    counts[origin] -= 1
    counts[to] += 1
    return tuple(counts)


def _longest_plays(start: Position, order: tuple[int, ...]) -> tuple[dict[Position, Steps], int]:
    plays: dict[Position, Steps] = {start: ()}
    doubles = len(order) == 4
    for used, die in enumerate(order):
        longer = {
            after(position, step): (*steps, step)
            for position, steps in plays.items()
            # Any play of doubles can be made from the back to the front, so no other is tried.
            for step in steps_with(position, die, steps[-1].origin if doubles and steps else BAR)
        }
        if not longer:
            return plays, used
        plays = longer
    return plays, len(order)
