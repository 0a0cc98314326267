"""What players and watchers see of Othello, which is everything."""

from collections.abc import Sequence

from attrs import frozen

from engines.contract import Game
from engines.othello import board
from engines.othello.model import BLACK, PLACEMENTS, WHITE, DiscPlaced, PlaceDisc, State
from engines.values import BitSet, Event, Names, Seat, Viewer, plural, seat_of


@frozen
class View:
    seat: Seat | None
    white: BitSet
    black: BitSet
    to_move: Seat | None
    turn: int
    last_square: int | None

    def sides(self) -> tuple[int, int]:
        """Returns the viewer's discs, then the opponent's."""
        return (self.white, self.black) if self.seat == WHITE else (self.black, self.white)


def view(game: Game[State], viewer: Viewer) -> View:
    state = game.play
    return View(
        seat_of(viewer),
        state.discs[WHITE],
        state.discs[BLACK],
        state.to_move,
        state.turn,
        state.last_square,
    )


def reveal(event: Event, viewer: Viewer) -> Event:
    assert isinstance(event, DiscPlaced)
    return event


def legal(view: View) -> Sequence[PlaceDisc]:
    if view.seat is None or view.seat != view.to_move:
        return []
    return [PLACEMENTS[square] for square in board.squares(board.playable(*view.sides()))]


def describe(event: Event, names: Names) -> str:
    assert isinstance(event, DiscPlaced)
    square, flipped = board.square_name(event.square), plural(len(event.flipped), "disc")
    sentence = f"{names[event.seat]} plays {square} and flips {flipped}."
    if event.next == event.seat:
        sentence += f" {names[Seat(1 - event.seat)]} has no move and passes."
    return sentence
