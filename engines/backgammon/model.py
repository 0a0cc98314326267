"""Backgammon's commands, events and state. A match is several sets, played without the cube."""

from attrs import frozen

from engines.backgammon.board import START, Dice, Position, Side, Steps
from engines.backgammon.notation import Hop
from engines.values import Command, Event, Seat

WHITE, BLACK = Seat(0), Seat(1)
MATCH_POINTS = range(1, 100)


def opponent(seat: Seat) -> Seat:
    return Seat(1 - seat)


def facing(sides: tuple[Side, Side], mover: Seat) -> Position:
    return Position(sides[mover], sides[1 - mover])


def by_seat(position: Position, mover: Seat) -> tuple[Side, Side]:
    return (position.mover, position.other) if mover == WHITE else (position.other, position.mover)


@frozen
class Options:
    points: int = 5


@frozen
class Throw(Command):
    """It also accepts the opponent's move."""

    tag = "throw"


@frozen
class MoveCheckers(Command):
    tag = "move_checkers"
    hops: tuple[Hop, ...]


@frozen
class RejectMove(Command):
    tag = "reject_move"


@frozen
class MatchSet(Event):
    tag = "match_set"
    points: int


@frozen
class SetBegan(Event):
    tag = "set_began"
    first: Seat


@frozen
class DiceThrown(Event):
    tag = "dice_thrown"
    seat: Seat
    dice: Dice


@frozen
class Moved(Event):
    tag = "moved"
    seat: Seat
    dice: Dice
    steps: Steps


@frozen
class MoveTakenBack(Event):
    tag = "move_taken_back"
    seat: Seat


@frozen
class SetWon(Event):
    tag = "set_won"
    seat: Seat
    points: int


@frozen
class State:
    points: int = 0
    score: tuple[int, int] = (0, 0)
    sides: tuple[Side, Side] = (START, START)
    turn: Seat | None = None
    dice: Dice | None = None
    """Thrown and not yet played."""
    last_move: Moved | None = None
    before_last_move: tuple[Side, Side] | None = None
    """Kept for as long as that move awaits its answer."""
    taken_back: bool = False
    """In the turn that the latest throw began."""
