"""An estimate of the final margin, for positions that are too early to solve."""

from bisect import bisect_right
from operator import mul

from engines.othello import board
from engines.othello.search import _ALL, _CORNERS, _DIAGONALS, _anchored, _around

STAGES = (8, 20, 36, 61)
"""The weights hold at these numbers of empty squares, and are blended between them."""
WEIGHTS = {
    "the move": (-0.77, 1.67, 5.95, 11.43),
    "the last move": (2.54, 0.64, 1.87, 0.07),
    "moves": (8.48, 3.81, -3.49, -5.55),
    "safe moves": (0.13, 2.05, 6.31, 8.94),
    "corners within reach": (5.93, 9.79, 10.26, -2.05),
    "corners in danger": (-2.13, -4.81, -6.14, 4.63),
    "room beside the other's discs": (-1.06, -0.1, 0.81, 0.18),
    "anchored discs": (1.18, 1.55, 1.3, 7.09),
    "discs": (0.76, -0.34, -0.38, -1.96),
    "corners": (3.5, 14.6, 23.99, 20.02),
    "discs on the rim": (-0.66, 0.1, 0.74, 3.9),
    "discs in the centre": (-0.24, 0.35, 0.6, 2.07),
    "frontier discs": (-1.49, -1.25, -1.0, -0.0),
    "C squares": (-0.59, 0.2, -2.63, -13.19),
    "X squares": (-0.65, -6.01, -19.21, -23.56),
}
"""They are discs for each of `features`. `python -m tests.benchmarks.othello_weights` fits them."""

_RIM = 0xFF818181818181FF
_CENTRE = 0x00003C3C3C3C0000


def features(own: int, other: int, moves: int) -> list[float]:
    """Returns how much more the side to move has of each thing than the other."""
    empty = _ALL ^ (own | other)
    frontier, risky = _around(empty), _around(empty & _CORNERS)
    replies = board.playable(other, own)
    areas = (_ALL, _CORNERS, _RIM, _CENTRE, frontier, risky & _RIM, risky & _DIAGONALS)
    return [
        1,
        empty.bit_count() & 1,
        moves.bit_count() ** 0.5 - replies.bit_count() ** 0.5,
        (moves & ~risky).bit_count() ** 0.5 - (replies & ~risky).bit_count() ** 0.5,
        (moves & _CORNERS).bit_count(),
        (replies & _CORNERS).bit_count(),
        (_around(other) & empty).bit_count() - (_around(own) & empty).bit_count(),
        _anchored(own).bit_count() - _anchored(other).bit_count(),
        *[(own & area).bit_count() - (other & area).bit_count() for area in areas],
    ]


def blend(empty: int) -> list[float]:
    """Returns the share of each stage in a position with so many empty squares."""
    empty = max(empty, STAGES[0])
    stage, shares = bisect_right(STAGES, empty), [0.0] * len(STAGES)
    shares[stage] = (empty - STAGES[stage - 1]) / (STAGES[stage] - STAGES[stage - 1])
    shares[stage - 1] = 1 - shares[stage]
    return shares


_BY_EMPTY = [[sum(map(mul, row, blend(n))) for row in WEIGHTS.values()] for n in range(61)]


def estimate(own: int, other: int, moves: int) -> float:
    weights = _BY_EMPTY[64 - (own | other).bit_count()]
    return max(-64.0, min(64.0, sum(map(mul, weights, features(own, other, moves)))))
