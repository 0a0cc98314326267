"""What players and watchers see of backgammon, which is everything."""

from collections.abc import Sequence

from attrs import frozen

from engines.backgammon import board, offers
from engines.backgammon.board import Dice, Side, Steps
from engines.backgammon.model import (
    SET_KINDS,
    AcceptResignation,
    Answer,
    Cube,
    DeclineResignation,
    DiceThrown,
    Double,
    Doubled,
    Drop,
    Dropped,
    MatchSet,
    MoveCheckers,
    Moved,
    MoveTakenBack,
    OfferResignation,
    ResignationAccepted,
    ResignationDeclined,
    ResignationOffered,
    SetBegan,
    SetResult,
    SetWon,
    State,
    Take,
    Throw,
    Took,
    facing,
)
from engines.backgammon.notation import write_steps
from engines.contract import Game
from engines.values import Command, Event, Names, Seat, Viewer, plural, seat_of

EVENTS = (
    MatchSet,
    SetBegan,
    DiceThrown,
    Moved,
    MoveTakenBack,
    SetWon,
    Doubled,
    Took,
    Dropped,
    ResignationOffered,
    ResignationAccepted,
    ResignationDeclined,
)


@frozen
class View:
    seat: Seat | None
    points: int
    score: tuple[int, int]
    sides: tuple[Side, Side]
    turn: Seat | None
    dice: Dice | None
    last_move: Moved | None
    awaits_answer: bool
    cube: Cube | None = None
    crawford: bool = False
    doubled: bool = False
    resignation: int | None = None
    may_double: bool = False
    may_resign: tuple[int, ...] = ()
    """Like `may_double`, this is about the seat whose turn it is."""
    answer: Answer | None = None
    last_result: SetResult | None = None

    @property
    def to_move(self) -> bool:
        """The viewer has thrown, and is to move checkers."""
        own_turn = self.seat is not None and self.seat == self.turn
        return own_turn and self.dice is not None and self.resignation is None


def view(game: Game[State], viewer: Viewer) -> View:
    state = game.play
    actor = state.turn if state.cube and not state.offered else None
    return View(
        seat_of(viewer),
        state.points,
        state.score,
        state.sides,
        state.turn,
        state.dice,
        state.last_move,
        awaits_answer=state.before_last_move is not None,
        cube=state.cube,
        crawford=state.crawford,
        doubled=state.doubled,
        resignation=state.resignation,
        may_double=actor is not None and not offers.cannot_double(state, actor),
        may_resign=()
        if actor is None
        else tuple(kind for kind in SET_KINDS if not offers.cannot_resign(state, actor, kind)),
        answer=state.answer,
        last_result=state.last_result,
    )


def reveal(event: Event, viewer: Viewer) -> Event:
    assert isinstance(event, EVENTS)
    return event


def as_command(steps: Steps) -> MoveCheckers:
    return MoveCheckers(tuple((step.origin, step.to) for step in steps))


def legal(view: View) -> Sequence[Command]:
    """Rejecting is left out: it is for programs that do not know the server is a referee."""
    if view.seat is None or view.seat != view.turn:
        return []
    if view.doubled:
        return [Take(), Drop()]
    if view.resignation:
        return [AcceptResignation(), DeclineResignation()]
    if view.dice is None:
        return [Throw(), *open_offers(view)]
    plays = board.legal_plays(facing(view.sides, view.seat), view.dice)
    return [*map(as_command, plays.values()), *open_offers(view)]


def open_offers(view: View) -> list[Command]:
    return [*[Double()] * view.may_double, *map(OfferResignation, view.may_resign)]


def describe(event: Event, names: Names) -> str:
    match event:
        case MatchSet(points, cube):
            return f"The match is played to {plural(points, 'point')}{', with the cube' * cube}."
        case SetBegan(first):
            return f"A new game begins with {names[first]}."
        case DiceThrown(seat, dice):
            return f"{names[seat]} throws {dice[0]}-{dice[1]}."
        case Moved(seat, _, steps):
            return f"{names[seat]} {f'plays {write_steps(steps)}' if steps else 'cannot move'}."
        case MoveTakenBack(seat):
            return f"The move is rejected, and {names[seat]} plays the roll again."
        case SetWon(seat, points, stake):
            kind = f" with a {SET_KINDS[points // stake]}" if points > stake else ""
            return f"{names[seat]} wins the game{kind}, for {plural(points, 'point')}."
        case Doubled(seat, value):
            return f"{names[seat]} doubles to {value}."
        case Took(seat, value):
            return f"{names[seat]} takes, and owns the cube at {value}."
        case Dropped(seat):
            return f"{names[seat]} drops."
        case ResignationOffered(seat, points):
            return f"{names[seat]} offers to resign a {SET_KINDS[points]}."
        case ResignationAccepted(seat):
            return f"{names[seat]} accepts the resignation."
        case ResignationDeclined(seat):
            return f"{names[seat]} declines the resignation."
    raise TypeError(type(event).__name__)
