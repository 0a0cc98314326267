"""Judges a position without search, by a weighted sum of what players look for.

Every position here has `other` about to throw. The weights are fitted to Open Sage's opinions by
`python -m tests.benchmarks.backgammon_weights`.
"""

from math import erf, exp, sqrt
from typing import NamedTuple

from engines.backgammon.board import BAR, CHECKERS, HOME, OFF, Position, Side, pips

_PIPS_IN_A_THROW = 8.167
_THROWS = [(high, low) for high in range(1, 7) for low in range(1, high + 1)]


class Weights(NamedTuple):
    """Each feature has two weights: as the mover has it, and as the other side has it."""

    worth: tuple[float, float]
    """These weights compare the plays of one throw."""
    chance: tuple[float, float]


WEIGHTS = {
    "contact": Weights((0.328, 0.328), (-0.045, -0.045)),
    "race, in contact": Weights((-0.395, -0.279), (0.735, 0.061)),
    "race, without": Weights((0.488, 0.119), (2.251, -2.064)),
    "not yet home": Weights((0.024, 0.021), (-0.116, 0.267)),
    "pips": Weights((-0.007, 0.523), (-1.463, 1.007)),
    "off": Weights((-0.441, 0.0), (1.163, -1.105)),
    "on the bar": Weights((0.0, 0.065), (0.0, -0.093)),
    "shut out": Weights((0.0, 0.273), (0.0, 0.908)),
    "home points": Weights((0.095, 0.0), (0.046, -0.044)),
    "four and five points": Weights((-0.019, 0.0), (0.083, -0.065)),
    "bar and eight points": Weights((-0.008, 0.0), (0.018, -0.071)),
    "midpoint": Weights((0.022, 0.0), (0.111, -0.121)),
    "prime": Weights((0.635, -0.025), (1.911, -1.905)),
    "anchor": Weights((-0.097, 0.0), (0.02, -0.17)),
    "advanced anchor": Weights((0.079, 0.0), (0.091, -0.03)),
    "back checkers": Weights((0.013, 0.081), (0.023, 0.083)),
    "deep back checkers": Weights((-0.015, -0.002), (-0.033, 0.07)),
    "buried": Weights((-0.085, 0.133), (-0.116, 0.084)),
    "stacked": Weights((-0.025, 0.0), (-0.01, 0.011)),
    "builders": Weights((-0.003, -0.03), (-0.017, -0.004)),
    "home blots": Weights((0.003, -0.106), (-0.045, 0.097)),
    "blots": Weights((-0.039, -0.023), (0.092, -0.117)),
    "shots": Weights((0.075, -0.067), (-0.02, -0.018)),
    "shots at a closed board": Weights((-1.067, 0.325), (-0.941, 0.404)),
    "pips at risk": Weights((-0.197, 0.035), (-0.516, 0.259)),
}


def best_play(position: Position, plays: list[Position]) -> Position:
    if in_contact(position):
        return max(plays, key=lambda play: (play.mover[OFF] == CHECKERS, _weighed(play, 0)))
    return min(plays, key=lambda play: _race_length(play.mover))


def chance(position: Position) -> float:
    """Returns the mover's chance of winning.

    In contact, a gammon counts as more of a win or a loss.
    """
    return 1 / (1 + exp(-_weighed(position, 1))) if in_contact(position) else _race(*position)


def points_expected(position: Position) -> int:
    """Returns the kind of win that the mover has reason to play on for."""
    mover, other = position
    if other[OFF] or chance(position) < 0.85:
        return 1
    if any(other[BAR - HOME :]) and mover[OFF] >= CHECKERS - 4:
        return 3
    way_home = sum(count * (place - HOME) for place, count in enumerate(other) if place > HOME)
    in_danger = way_home + 2 * _PIPS_IN_A_THROW > _race_length(mover)
    return 2 if in_danger or in_contact(position) else 1


def in_contact(position: Position) -> bool:
    return _hindmost(position.mover) + _hindmost(position.other) > BAR


def features(own: Side, other: Side) -> dict[str, float]:
    made = [count > 1 for count in own]
    home, their_home = sum(made[1 : HOME + 1]), sum(count > 1 for count in other[1 : HOME + 1])
    chased = BAR - _hindmost(other)
    blots = [point for point in range(chased + 1, BAR) if own[point] == 1]
    shots = _shots(own, other, blots)
    walls = [sum(made[low : min(low + 6, BAR)]) for low in range(chased + 1, chased + 7)]
    contact = in_contact(Position(own, other))
    return {
        "contact": contact,
        "race, in contact": contact * _race(own, other),
        "race, without": (not contact) * _race(own, other),
        "not yet home": sum(own[HOME + 1 :]) / 5,
        "pips": pips(own) / 100,
        "off": own[OFF] / 5,
        "on the bar": own[BAR],
        "shut out": min(own[BAR], 2) * their_home**2 / 36,
        "home points": home,
        "four and five points": made[4] + made[5],
        "bar and eight points": made[7] + made[8],
        "midpoint": made[13],
        "prime": max(walls) ** 2 / 36,
        "anchor": any(made[BAR - HOME : BAR]),
        "advanced anchor": any(made[18:22]),
        "back checkers": min(sum(own[BAR - HOME :]), 4),
        "deep back checkers": min(sum(own[23:]), 3),
        "buried": own[1] + own[2] + own[3] / 2,
        "stacked": sum(count - 3 for count in own[1:BAR] if count > 3),
        "builders": sum(count not in (0, 2) for count in own[4:12]),
        "home blots": own[1 : HOME + 1].count(1),
        "blots": len(blots),
        "shots": shots,
        "shots at a closed board": shots * their_home**2 / 36,
        "pips at risk": shots * (BAR - min(blots, default=BAR)) / 24,
    }


def _weighed(position: Position, column: int) -> float:
    both = features(*position), features(*reversed(position))
    return sum(
        weights[column][whose] * both[whose][name]
        for name, weights in WEIGHTS.items()
        for whose in (0, 1)
    )


def _hindmost(side: Side) -> int:
    return max(place for place, count in enumerate(side) if count)


def _race(own: Side, other: Side) -> float:
    """Returns the chance of winning the race.

    The lead is near normal, with a variance that grows with pips.
    """
    ours, theirs = _race_length(own), _race_length(other)
    return 0.5 + 0.5 * erf((theirs - ours - _PIPS_IN_A_THROW / 2) / sqrt(3.7 * (ours + theirs)))


def _race_length(side: Side) -> float:
    """Counts pips, and those to be wasted on deep points, on gaps, and before all are home."""
    wasted = 2 * side[1] + side[2] + side[3] / 2 + side[4 : HOME + 1].count(0) * (side[OFF] < 8)
    crossings = sum(count * ((place - 1) // HOME) for place, count in enumerate(side) if place)
    return pips(side) + wasted + crossings / 2 + (CHECKERS - side[OFF]) / 4 + 1


def _shots(own: Side, other: Side, blots: list[int]) -> float:
    """Returns the share of throws that hit. Sets of points are bits, in `own`'s numbering."""
    targets = sum(1 << point for point in blots)
    landings = sum(1 << point for point in range(1, BAR) if own[point] < 2)
    hitters = sum(1 << (BAR - place) for place in range(1, BAR) if other[place])

    def hits(dice: tuple[int, ...]) -> bool:
        reached = hitters
        for number, die in enumerate(dice):
            entering = number < other[BAR]
            landed = (1 if entering else reached) << die & landings
            if landed & targets:
                return True
            if entering and not landed:
                return False
            reached |= landed
        return False

    ways = (hits((a,) * 4) if a == b else 2 * (hits((a, b)) or hits((b, a))) for a, b in _THROWS)
    return sum(ways) / 36 if blots else 0
