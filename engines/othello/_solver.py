"""What a position is worth in discs of the final margin, with empty squares to the winner.

A value is for the side of `own`, which is to move or to pass.
"""

from engines.othello import board
from engines.othello._estimate import estimate
from engines.othello.search import _after, _freedom, _squares

_BEYOND = 65.0
_FEW = 5
"""With so few empty squares, to try each of them costs less than to sort the moves."""
_ALL = (1 << 64) - 1


def margin(own: int, other: int) -> int:
    """Returns the result of a game that is over."""
    lead, empty = own.bit_count() - other.bit_count(), 64 - (own | other).bit_count()
    return lead + empty if lead > 0 else lead - empty if lead < 0 else 0


class Solver:
    """It searches by negamax with null windows.

    It is exact where `depth` reaches the end of the game.
    """

    def __init__(self) -> None:
        self._bounds: dict[tuple[int, int, int], tuple[float, float]] = {}

    def value_of(self, own: int, other: int, square: int, depth: int) -> float:
        return -self._value(*_after(own, other, square), depth - 1, -_BEYOND, _BEYOND)

    def better(self, own: int, other: int, than: float, depth: int) -> tuple[int, float] | None:
        """Returns the best square with its value, if that is more than `than`."""
        found = None
        squares = _squares(board.playable(own, other))
        for square in sorted(squares, key=lambda each: _freedom(*_after(own, other, each))):
            if (value := self._beyond(_after(own, other, square), depth - 1, than, _BEYOND)) > than:
                found, than = (square, value), value
        return found

    def _beyond(self, child: tuple[int, int], depth: int, alpha: float, beta: float) -> float:
        """Returns a move's value, after a cheap test of whether it beats `alpha` at all."""
        value = -self._value(*child, depth, -alpha - 0.01, -alpha)
        return -self._value(*child, depth, -beta, -alpha) if alpha < value < beta else value

    def _value(self, own: int, other: int, depth: int, alpha: float, beta: float) -> float:
        empty = _ALL ^ (own | other)
        if empty.bit_count() <= min(depth, _FEW):
            return _finish(own, other, _squares(empty), alpha, beta)
        if not (moves := board.playable(own, other)):
            if board.playable(other, own, any_will_do=True):
                return -self._value(other, own, depth, -beta, -alpha)
            return margin(own, other)
        if not depth:
            return estimate(own, other, moves)
        least, most = self._bounds.get((own, other, depth), (-_BEYOND, _BEYOND))
        if least >= beta or least == most:
            return least
        if most <= alpha:
            return most
        children = [_after(own, other, square) for square in _squares(moves)]
        if depth > 1:
            children.sort(key=lambda child: _freedom(*child))
        best = -self._value(*children[0], depth - 1, -beta, -alpha)
        for child in children[1:]:
            if best >= beta:
                break
            if depth > 1:
                best = max(best, self._beyond(child, depth - 1, max(alpha, best), beta))
            else:
                best = max(best, -self._value(*child, 0, -beta, -max(alpha, best)))
        self._bounds[own, other, depth] = (
            best if best > alpha else least,
            best if best < beta else most,
        )
        return best


def _finish(
    own: int, other: int, empty: list[int], alpha: float, beta: float, passed: bool = False
) -> float:
    best = -_BEYOND
    for square in empty:
        if flipped := board.flips(own, other, square):
            mine, theirs = board.place(own, other, square, flipped)
            rest = [each for each in empty if each != square]
            value = -_finish(theirs, mine, rest, -beta, -max(alpha, best))
            if value > best and (best := value) >= beta:
                break
    if best > -_BEYOND:
        return best
    if passed or not empty:
        return margin(own, other)
    return -_finish(other, own, empty, -beta, -alpha, passed=True)
