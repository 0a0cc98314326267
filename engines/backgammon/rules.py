"""Deciding and applying the turns of a backgammon match."""

from collections.abc import Sequence
from functools import reduce
from random import Random

from attrs import evolve as changed

from engines.backgammon import board
from engines.backgammon.model import (
    BLACK,
    MATCH_POINTS,
    WHITE,
    DiceThrown,
    MatchSet,
    MoveCheckers,
    Moved,
    MoveTakenBack,
    Options,
    RejectMove,
    SetBegan,
    SetWon,
    State,
    Throw,
    by_seat,
    facing,
    opponent,
)
from engines.backgammon.refereeing import resolve
from engines.contract import Arrival, Game
from engines.table import Abandoned, Finished, Started, Table, finish
from engines.values import NOT_STARTED, NOT_YOUR_TURN, Command, Decision, Event, Refusal, Seat

ALREADY_THROWN = Refusal("You have already thrown.")
THROW_FIRST = Refusal("Throw the dice first.")
NOTHING_TO_REJECT = Refusal("There is no move that you can reject.")
REJECTED_ONCE = Refusal("The move is legal, and you have already rejected one this turn.")


def on_open(options: Options, rng: Random) -> Decision:
    if options.points not in MATCH_POINTS:
        return Refusal(f"A match is from {MATCH_POINTS[0]} to {MATCH_POINTS[-1]} points.")
    return [MatchSet(options.points)]


def on_arrival(game: Game[State], seat: Seat, arrival: Arrival, rng: Random) -> Decision:
    return [Started(), SetBegan(rng.choice((WHITE, BLACK)))] if len(game.table.seats) == 2 else []


def on_departure(game: Game[State], seat: Seat, rng: Random) -> Sequence[Event]:
    return [_finish(game.table, game.play)]


def decide(game: Game[State], seat: Seat, command: Command, rng: Random) -> Decision:
    state = game.play
    if seat != state.turn:
        return NOT_YOUR_TURN if game.table.started else NOT_STARTED
    match command:
        case Throw():
            if state.dice is not None:
                return ALREADY_THROWN
            return [DiceThrown(seat, (rng.randint(1, 6), rng.randint(1, 6)))]
        case RejectMove():
            if state.before_last_move is None:
                return NOTHING_TO_REJECT
            return REJECTED_ONCE if state.taken_back else [MoveTakenBack(opponent(seat))]
    assert isinstance(command, MoveCheckers)
    if state.dice is None:
        return THROW_FIRST
    steps = resolve(facing(state.sides, seat), state.dice, command.hops)
    return steps if isinstance(steps, Refusal) else _move(game, Moved(seat, state.dice, steps))


def evolve(state: State, event: Event) -> State:
    match event:
        case DiceThrown(_, dice):
            return changed(state, dice=dice, before_last_move=None, taken_back=False)
        case Moved(seat, _, steps):
            sides = by_seat(reduce(board.after, steps, facing(state.sides, seat)), seat)
            return changed(
                state,
                sides=sides,
                turn=opponent(seat),
                dice=None,
                last_move=event,
                before_last_move=state.sides,
            )
        case MoveTakenBack(seat):
            assert state.last_move and state.before_last_move
            sides, dice = state.before_last_move, state.last_move.dice
            return State(state.points, state.score, sides, seat, dice, taken_back=True)
        case SetWon(seat, points):
            white, black = state.score
            score = (white + points, black) if seat == WHITE else (white, black + points)
            return changed(state, score=score, turn=None, before_last_move=None)
        case SetBegan(first):
            return State(state.points, state.score, turn=first)
        case MatchSet(points):
            return State(points)
        case Finished() | Abandoned():
            return changed(state, turn=None, dice=None, before_last_move=None)
    return state


def _move(game: Game[State], moved: Moved) -> list[Event]:
    state, seat = evolve(game.play, moved), moved.seat
    if state.sides[seat][board.OFF] < board.CHECKERS:
        return [moved]
    won = SetWon(seat, board.points_won(state.sides[opponent(seat)]))
    state = evolve(state, won)
    over = state.score[seat] >= state.points
    return [moved, won, _finish(game.table, state) if over else SetBegan(opponent(seat))]


def _finish(table: Table, state: State) -> Finished:
    return finish(table, {seat: state.score[seat] for seat in (WHITE, BLACK)})
