"""Whom Love Letter is waiting for, and how a public lobby goes on without those who never act."""

from collections.abc import Sequence

from attrs import frozen

from engines.contract import Game, Timer
from engines.loveletter.model import PRINTED_TARGETS, ChooseTarget, State
from engines.table import Abandoned, TableEvent, Unseated
from engines.values import Command, Seat

LOBBY_WAIT = 60.0


@frozen
class StopWaiting(Command):
    """Only the timer gives it."""

    tag = "stop_waiting"


def turn(state: State) -> Seat | None:
    if state.asked is not None:
        return state.asked
    # A deal passes `turn` round the table, but only one who holds two cards can act.
    return state.turn if state.turn is not None and len(state.hands[state.turn]) > 1 else None


def lobby_turn(game: Game[State]) -> Seat | set[Seat]:
    state = game.play
    return state.asked if state.asked is not None else game.table.seats.keys() - state.ready


def timer(game: Game[State], wait: float = LOBBY_WAIT) -> Timer | None:
    table, state = game.table, game.play
    if table.started or table.over or table.private:
        return None
    # At a table of days, nobody is expected to look in more often than once a turn.
    if (control := table.terms.control) and control.slow:
        wait = max(wait, control.time / 1000, (control.increment or 0) / 1000)
    if state.asked is not None:
        return Timer(wait, state.asked, ChooseTarget(PRINTED_TARGETS[len(table.seats)]))
    # A lobby that has turned players away may have sent this one's only opponent to another.
    stranded = len(state.ready) == 1 and state.was_closed and not table.terms.slow
    if len(state.ready) > 1 or stranded:
        return Timer(wait, min(state.ready), StopWaiting(), limit=wait)
    return None


def move_players_on(game: Game[State]) -> Sequence[TableEvent]:
    """Moves on those who hold two ready players up, or else the only one who is ready."""
    seats, ready = set(game.table.seats), game.play.ready
    moved = seats - ready if len(ready) > 1 else ready
    left: list[TableEvent] = [Unseated(seat, moved=True) for seat in sorted(moved)]
    return left if seats - moved else [*left, Abandoned("everyone left before the start")]
