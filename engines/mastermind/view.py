"""What may be seen of a game of Mastermind: all but the code, until it is over."""

from collections.abc import Sequence

from attrs import frozen

from engines.contract import Game
from engines.mastermind.model import PLAYER, Code, CodeSet, Guess, Guessed, Options, State
from engines.values import Event, Names, Viewer, may_see


@frozen
class View:
    may_guess: bool
    options: Options
    attempts: tuple[Guessed, ...]
    code: Code | None


def view(game: Game[State], viewer: Viewer) -> View:
    state, over = game.play, game.table.over
    code = state.code if over or may_see(viewer) else None
    return View(
        viewer == PLAYER and game.table.started and not over, state.options, state.attempts, code
    )


def reveal(event: Event, viewer: Viewer) -> Event:
    match event:
        case CodeSet(options, code):
            return CodeSet(options, code if may_see(viewer) else None)
        case Guessed(pegs, perfect, partial):
            return Guessed(pegs, perfect, partial)
    raise TypeError(type(event).__name__)


def legal(view: View) -> Sequence[Guess]:
    """Any code may be guessed; this one stands for them all."""
    return [Guess((0,) * view.options.length)] if view.may_guess else []


def spell(code: Code) -> str:
    """People count the colours from 1."""
    return " ".join(str(peg + 1) for peg in code)


def describe(event: Event, names: Names) -> str:
    match event:
        case CodeSet(options, code):
            secret = f": {spell(code)}" if code else ""
            return f"A code of {options.length} pegs in {options.colours} colours is set{secret}."
        case Guessed(pegs, perfect, partial):
            return f"{names[PLAYER]} tries {spell(pegs)}: {perfect} in place, {partial} misplaced."
    raise TypeError(type(event).__name__)
