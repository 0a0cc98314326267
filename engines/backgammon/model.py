"""Backgammon's commands, events and state. The protocol's "set" is a game of a match."""

from attrs import frozen

from engines.backgammon.board import START, Dice, Position, Side, Steps
from engines.backgammon.notation import Hop
from engines.values import Command, Event, Seat

WHITE, BLACK = Seat(0), Seat(1)
MATCH_POINTS = range(1, 100)
SET_KINDS = {1: "single", 2: "gammon", 3: "backgammon"}
"""The kinds of set are keyed by what they score, before the cube."""


def opponent(seat: Seat) -> Seat:
    return Seat(1 - seat)


def facing(sides: tuple[Side, Side], mover: Seat) -> Position:
    return Position(sides[mover], sides[1 - mover])


def by_seat(position: Position, mover: Seat) -> tuple[Side, Side]:
    return (position.mover, position.other) if mover == WHITE else (position.other, position.mover)


def added(counts: tuple[int, int], seat: Seat, more: int) -> tuple[int, int]:
    white, black = counts
    return (white + more, black) if seat == WHITE else (white, black + more)


@frozen
class Options:
    points: int = 5
    cube: bool = False
    """With it come the Crawford rule, offers to resign, and chance deciding who opens each set."""


@frozen
class Cube:
    value: int = 1
    owner: Seat | None = None
    """It is None while the cube is in the middle."""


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
class Double(Command):
    tag = "double"


@frozen
class Take(Command):
    tag = "take"


@frozen
class Drop(Command):
    tag = "drop"


@frozen
class OfferResignation(Command):
    """It offers to give up the set, where `Resign` gives up the match."""

    tag = "offer_resignation"
    points: int
    """It is one of `SET_KINDS`."""


@frozen
class AcceptResignation(Command):
    tag = "accept_resignation"


@frozen
class DeclineResignation(Command):
    tag = "decline_resignation"


@frozen
class MatchSet(Event):
    tag = "match_set"
    points: int
    cube: bool = False
    opening_doubles: bool = True
    """A set may open with doubles, as in the matches that were stored without this."""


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
class Doubled(Event):
    tag = "doubled"
    seat: Seat
    value: int
    """It is what the cube would show."""


@frozen
class Took(Event):
    tag = "took"
    seat: Seat
    value: int


@frozen
class Dropped(Event):
    tag = "dropped"
    seat: Seat


@frozen
class ResignationOffered(Event):
    tag = "resignation_offered"
    seat: Seat
    points: int
    """The points are counted before the cube."""


@frozen
class ResignationAccepted(Event):
    tag = "resignation_accepted"
    seat: Seat


@frozen
class ResignationDeclined(Event):
    tag = "resignation_declined"
    seat: Seat


@frozen
class SetWon(Event):
    tag = "set_won"
    seat: Seat
    points: int
    stake: int = 1
    """It is the cube's value, which `points` includes."""


@frozen
class Answer:
    """What a seat said to a double or to an offer to resign."""

    seat: Seat
    type: str
    """It is the tag of the offer's event."""


@frozen
class SetResult:
    winner: Seat
    points: int
    stake: int
    answer: Answer | None
    """It is the answer that ended the set, unless the winner bore off."""


@frozen
class State:
    points: int = 0
    score: tuple[int, int] = (0, 0)
    sides: tuple[Side, Side] = (START, START)
    turn: Seat | None = None
    """It says who must act, which after an offer is the one who answers it."""
    dice: Dice | None = None
    """The dice have been thrown and not yet played."""
    last_move: Moved | None = None
    before_last_move: tuple[Side, Side] | None = None
    """It is kept for as long as that move awaits its answer."""
    taken_back: bool = False
    """A move has been taken back in the turn that the latest throw began."""
    opening_doubles: bool = True
    cube: Cube | None = None
    crawford: bool = False
    """This is the one set without doubling, after a player first comes within a point."""
    after_crawford: bool = False
    doubled: bool = False
    """A double awaits its answer."""
    resignation: int | None = None
    """It is the kind of set that has been offered, while that awaits its answer."""
    declined: int = 0
    """It is the most that has been offered in vain this turn."""
    resignations: tuple[int, int] = (0, 0)
    """It says how many each seat has offered in this set."""
    sets: int = 0
    throws: int = 0
    """Like `sets`, it counts over the whole match, to name the draws."""
    answer: Answer | None = None
    """It is the latest answer, until checkers are moved."""
    last_result: SetResult | None = None
    """It stays until both seats have moved in the next set, so that each has time to read it."""

    @property
    def stake(self) -> int:
        return self.cube.value if self.cube else 1

    @property
    def offered(self) -> bool:
        return self.doubled or self.resignation is not None
