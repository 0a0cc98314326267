"""A computer player that searches ahead, and plays the end of the game perfectly.

Its effort is counted in positions, so that it plays alike on any machine that has the time.
"""

from contextlib import suppress
from math import inf
from random import Random

from engines.contract import TimeLeft
from engines.othello import board
from engines.othello.model import PlaceDisc
from engines.othello.view import View, legal

POSITIONS = 50_000
"""So many are searched for each move, which takes about a second and a half."""
FEWEST_POSITIONS = 1_000
"""It searches so many however late it is. It looks at the time after each so many."""
SOLVED_FROM = 11
"""With this many empty squares or fewer, the search goes to the end whatever it costs."""
_WORTH_SOLVING_FROM = 14

_ALL = (1 << 64) - 1
_NOT_A, _NOT_H = 0xFEFEFEFEFEFEFEFE, 0x7F7F7F7F7F7F7F7F
_RIM_ROWS, _RIM_FILES = 0xFF000000000000FF, 0x8181818181818181
_CORNERS = _RIM_ROWS & _RIM_FILES
_DIAGONALS = 0x0042000000004200
_DISC = 10_000
"""It is what a disc of the final margin is worth: more than any estimate."""
_INFINITY = 65 * _DISC


class _OutOfEffort(Exception):
    pass


def choose_in_time(time_left: TimeLeft, view: View, rng: Random) -> PlaceDisc | None:
    return choose(view, rng, time_left=time_left)


def choose(
    view: View, rng: Random, positions: int = POSITIONS, time_left: TimeLeft = lambda: inf
) -> PlaceDisc | None:
    moves = list(legal(view))
    if len(moves) < 2:
        return moves[0] if moves else None
    # Of equal moves the first is kept, so this varies the games.
    rng.shuffle(moves)
    own, other = view.sides()
    empty = 64 - (own | other).bit_count()
    if empty <= SOLVED_FROM:
        return _Search(inf, lambda: inf).best(own, other, moves, empty)
    search = _Search(positions, time_left)
    with suppress(_OutOfEffort):
        # Each depth orders the moves for the next.
        for depth in [1, 2, 3, 4, empty] if empty <= _WORTH_SOLVING_FROM else range(1, empty + 1):
            best = search.best(own, other, moves, depth)
            moves.sort(key=lambda move: move != best)
    return moves[0]


class _Search:
    """It searches by negamax with alpha-beta pruning.

    A value is from the side of `own`, who is to move.
    """

    def __init__(self, positions: float, time_left: TimeLeft) -> None:
        self._searched, self._most, self._time_left = 0, positions, time_left
        self._best_reply: dict[tuple[int, int], tuple[int, int]] = {}

    def best(self, own: int, other: int, moves: list[PlaceDisc], depth: int) -> PlaceDisc:
        alpha, best = -_INFINITY, moves[0]
        for move in moves:
            after = _after(own, other, move.square)
            if (value := -self._value(*after, depth - 1, -_INFINITY, -alpha)) > alpha:
                alpha, best = value, move
        return best

    def _value(self, own: int, other: int, depth: int, alpha: int, beta: int) -> int:
        searched = self._searched = self._searched + 1
        if searched > self._most or (not searched % FEWEST_POSITIONS and self._time_left() <= 0):
            raise _OutOfEffort
        if not (moves := board.playable(own, other)):
            if board.playable(other, own, any_will_do=True):
                return -self._value(other, own, depth, -beta, -alpha)
            return _DISC * (own.bit_count() - other.bit_count())
        if not depth:
            return _estimate(own, other, moves)
        children = [_after(own, other, square) for square in _squares(moves)]
        if depth > 1:
            known = self._best_reply.get((own, other))
            children.sort(key=lambda child: -1 if child == known else _freedom(*child))
        for child in children:
            if (value := -self._value(*child, depth - 1, -beta, -alpha)) > alpha:
                alpha = value
                if depth > 1:
                    self._best_reply[own, other] = child
                if alpha >= beta:
                    break
        return alpha


def _squares(discs: int) -> list[int]:
    found = []
    while discs:
        found.append(square := discs.bit_length() - 1)
        discs ^= 1 << square
    return found


def _after(own: int, other: int, square: int) -> tuple[int, int]:
    """Returns the position from the side of the next to move."""
    own, other = board.place(own, other, square, board.flips(own, other, square))
    return other, own


def _freedom(own: int, other: int) -> int:
    moves = board.playable(own, other)
    return moves.bit_count() + 3 * (moves & _CORNERS).bit_count()


def _estimate(own: int, other: int, moves: int) -> int:
    """Have moves and anchored discs; stay off the frontier, and away from empty corners."""
    empty = _ALL ^ (own | other)
    frontier, risky = _around(empty), _around(empty & _CORNERS)

    def standing(discs: int, moves: int) -> int:
        return (
            10 * moves.bit_count()
            + 30 * (moves & _CORNERS).bit_count()
            + 70 * (discs & _CORNERS).bit_count()
            + 14 * _anchored(discs).bit_count()
            - 4 * (discs & frontier).bit_count()
            - 12 * (discs & risky).bit_count()
            - 28 * (discs & risky & _DIAGONALS).bit_count()
        )

    return standing(own, moves) - standing(other, board.playable(other, own))


def _around(squares: int) -> int:
    row = squares | squares << 1 & _NOT_A | squares >> 1 & _NOT_H
    return row | row << 8 | row >> 8


def _anchored(discs: int) -> int:
    """Returns the discs joined to a corner along an edge, which can never be flipped."""
    anchored, front = 0, discs & _CORNERS
    while front:
        anchored |= front
        along = (front << 1 & _NOT_A | front >> 1 & _NOT_H) & _RIM_ROWS
        front = (along | (front << 8 | front >> 8) & _RIM_FILES) & discs & ~anchored
    return anchored
