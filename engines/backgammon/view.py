"""What players and watchers see of backgammon, which is everything."""

from collections.abc import Sequence

from attrs import frozen

from engines.backgammon import board
from engines.backgammon.board import Dice, Side, Steps
from engines.backgammon.model import (
    DiceThrown,
    MatchSet,
    MoveCheckers,
    Moved,
    MoveTakenBack,
    SetBegan,
    SetWon,
    State,
    Throw,
    facing,
)
from engines.backgammon.notation import write_steps
from engines.contract import Game
from engines.values import Command, Event, Names, Seat, Viewer, plural, seat_of

EVENTS = (MatchSet, SetBegan, DiceThrown, Moved, MoveTakenBack, SetWon)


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


def view(game: Game[State], viewer: Viewer) -> View:
    state = game.play
    return View(
        seat_of(viewer),
        state.points,
        state.score,
        state.sides,
        state.turn,
        state.dice,
        state.last_move,
        awaits_answer=state.before_last_move is not None,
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
    if view.dice is None:
        return [Throw()]
    return list(
        map(as_command, board.legal_plays(facing(view.sides, view.seat), view.dice).values())
    )


def describe(event: Event, names: Names) -> str:
    match event:
        case MatchSet(points):
            return f"The match is played to {plural(points, 'point')}."
        case SetBegan(first):
            return f"A new set begins with {names[first]}."
        case DiceThrown(seat, dice):
            return f"{names[seat]} throws {dice[0]}-{dice[1]}."
        case Moved(seat, _, steps):
            return f"{names[seat]} {f'plays {write_steps(steps)}' if steps else 'cannot move'}."
        case MoveTakenBack(seat):
            return f"The move is rejected, and {names[seat]} plays the roll again."
        case SetWon(seat, points):
            kind = {2: " with a gammon", 3: " with a backgammon"}.get(points, "")
            return f"{names[seat]} wins the set{kind}, for {plural(points, 'point')}."
    raise TypeError(type(event).__name__)
