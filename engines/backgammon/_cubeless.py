"""The match equity table of a match without the cube.

Published tables assume doubling, which makes a lead worth less. This one follows from how often
a set between equals ends in a gammon or a backgammon.
"""

from functools import cache

_SHARES = {1: 0.73, 2: 0.257, 3: 0.013}
"""It says how sets end, by their points, as Open Sage expects from the starting position."""


@cache
def match_chance(we_need: int, they_need: int) -> float:
    """Returns the chance of winning the match, between two sets."""
    if we_need <= 0 or they_need <= 0:
        return float(we_need <= 0)
    chance = 0.0
    for points, share in _SHARES.items():
        won = match_chance(we_need - points, they_need)
        lost = match_chance(we_need, they_need - points)
        chance += share * (won + lost) / 2
    return chance


def worth(points: int, we_need: int, they_need: int) -> float:
    """Returns the worth of a set of so many points (negative if lost), where a single is 1."""
    if we_need < they_need:
        # A runaway leader's chances all round to 1, while the trailer's stay apart.
        return -worth(-points, they_need, we_need)
    won, lost = match_chance(we_need - 1, they_need), match_chance(we_need, they_need - 1)
    reached = match_chance(we_need - max(points, 0), they_need + min(points, 0))
    return (2 * reached - won - lost) / (won - lost)
