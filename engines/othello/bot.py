"""A computer player that looks one move ahead, for good squares and few replies."""

from random import Random

from engines.othello import board
from engines.othello.model import PlaceDisc
from engines.othello.view import View, legal

_CORNERS = 0x8100000000000081
# For each corner, the squares beside it, which give it away while it is empty.
_APPROACHES = {
    1 << 0: 0x0000000000000302,
    1 << 7: 0x000000000000C040,
    1 << 56: 0x0203000000000000,
    1 << 63: 0x40C0000000000000,
}
_ENDGAME_DISCS = 54


def choose(view: View, rng: Random) -> PlaceDisc | None:
    own, other = view.sides()

    def worth(move: PlaceDisc) -> float:
        flipped = board.flips(own, other, move.square)
        return _judge(*board.place(own, other, move.square, flipped)) + rng.random()

    return max(legal(view), key=worth, default=None)


def choose_greedily(view: View, rng: Random) -> PlaceDisc | None:
    """Plays as a beginner does: it flips many discs, with no thought for corners."""
    own, other = view.sides()

    def appeal(move: PlaceDisc) -> float:
        return len(board.flips(own, other, move.square)) + 3 * rng.random()

    return max(legal(view), key=appeal, default=None)


def _judge(own: int, other: int) -> int:
    """Returns how good a position is for the side that has just moved."""
    taken = own | other
    replies = board.playable(other, own)
    risky = sum(beside for corner, beside in _APPROACHES.items() if not taken & corner)
    return (
        40 * (own & _CORNERS).bit_count()
        - 30 * (replies & _CORNERS).bit_count()
        - 10 * ((own & risky).bit_count() - (other & risky).bit_count())
        - 3 * replies.bit_count()
        + (2 * own.bit_count() if taken.bit_count() > _ENDGAME_DISCS else 0)
    )
