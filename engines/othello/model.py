"""Othello's commands, events and state."""

from attrs import frozen

from engines.values import BitSet, Command, Event, Seat

# The protocol makes the host white, and the guest, who moves first, black.
WHITE, BLACK = Seat(0), Seat(1)
OPPONENT = {WHITE: BLACK, BLACK: WHITE}


@frozen
class PlaceDisc(Command):
    tag = "place_disc"
    square: int


@frozen
class DiscPlaced(Event):
    tag = "disc_placed"
    seat: Seat
    square: int
    flipped: tuple[int, ...]
    next: Seat | None
    """The same seat moves next if the opponent must pass, and nobody if neither can move."""


@frozen
class State:
    discs: tuple[BitSet, BitSet] = (1 << 27 | 1 << 36, 1 << 28 | 1 << 35)
    """These are each seat's squares."""
    to_move: Seat | None = None
    turn: int = 1
    """Passes count, so odd means black."""
    last_square: int | None = None


PLACEMENTS = tuple(PlaceDisc(square) for square in range(64))
