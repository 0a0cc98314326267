"""Deciding and applying the turns of a backgammon match."""

from collections.abc import Sequence
from functools import reduce
from random import Random

from attrs import evolve as changed

from engines.backgammon import board, offers
from engines.backgammon.board import Dice
from engines.backgammon.model import (
    BLACK,
    MATCH_POINTS,
    WHITE,
    Cube,
    DiceThrown,
    MatchSet,
    MoveCheckers,
    Moved,
    MoveTakenBack,
    Options,
    RejectMove,
    SetBegan,
    SetResult,
    SetWon,
    State,
    Throw,
    added,
    by_seat,
    facing,
    opponent,
)
from engines.backgammon.refereeing import resolve
from engines.chance import draw
from engines.contract import Arrival, Game
from engines.table import Abandoned, Finished, Started, Table, finish
from engines.values import NOT_STARTED, NOT_YOUR_TURN, Command, Decision, Event, Refusal, Seat

ALREADY_THROWN = Refusal("You have already thrown.")
THROW_FIRST = Refusal("Throw the dice first.")
NOTHING_TO_REJECT = Refusal("There is no move that you can reject.")
NO_WORDS_FOR_THE_CUBE = Refusal("This match has the cube, which BC-BS lacks. Use the browser.")
REJECTED_ONCE = Refusal("The move is legal, and you have already rejected one this turn.")


def on_open(options: Options, rng: Random) -> Decision:
    if options.points not in MATCH_POINTS:
        return Refusal(f"A match is from {MATCH_POINTS[0]} to {MATCH_POINTS[-1]} points.")
    return [MatchSet(options.points, options.cube, opening_doubles=False)]


def on_arrival(game: Game[State], seat: Seat, arrival: Arrival, rng: Random) -> Decision:
    return [Started(), _by_lot(game.play, rng)] if len(game.table.seats) == 2 else []


def on_departure(game: Game[State], seat: Seat, rng: Random) -> Sequence[Event]:
    return [_finish(game.table, game.play)]


def decide(game: Game[State], seat: Seat, command: Command, rng: Random) -> Decision:
    state = game.play
    if seat != state.turn:
        return NOT_YOUR_TURN if game.table.started else NOT_STARTED
    act = offers.answer(state, seat, command) if state.offered else _act(state, seat, command, rng)
    if isinstance(act, Refusal) or not isinstance(won := act[-1], SetWon):
        return act
    state = evolve(state, won)
    if state.score[won.seat] >= state.points:
        return [*act, _finish(game.table, state)]
    return [*act, _by_lot(state, rng) if state.cube else SetBegan(opponent(won.seat))]


def evolve(state: State, event: Event) -> State:
    match event:
        case DiceThrown(_, dice):
            throws = state.throws + 1
            return changed(state, dice=dice, before_last_move=None, taken_back=False, throws=throws)
        case Moved(seat, _, steps):
            sides = by_seat(reduce(board.after, steps, facing(state.sides, seat)), seat)
            return changed(
                state,
                sides=sides,
                turn=opponent(seat),
                dice=None,
                last_move=event,
                before_last_move=state.sides,
                declined=0,
                answer=None,
                last_result=None if state.last_move else state.last_result,
            )
        case MoveTakenBack(seat):
            assert state.last_move and state.before_last_move
            return changed(
                state,
                sides=state.before_last_move,
                turn=seat,
                dice=state.last_move.dice,
                last_move=None,
                before_last_move=None,
                taken_back=True,
            )
        case SetWon(seat, points, stake):
            return changed(
                state,
                score=added(state.score, seat, points),
                turn=None,
                before_last_move=None,
                answer=None,
                last_result=SetResult(seat, points, stake, state.answer),
            )
        case SetBegan(first):
            return _new_set(state, first)
        case MatchSet(points, cube, opening_doubles):
            return State(points, opening_doubles=opening_doubles, cube=Cube() if cube else None)
        case Finished() | Abandoned():
            return changed(
                state, turn=None, dice=None, before_last_move=None, doubled=False, resignation=None
            )
    return offers.evolve(state, event)


def _act(state: State, seat: Seat, command: Command, rng: Random) -> Decision:
    match command:
        case Throw():
            return ALREADY_THROWN if state.dice else [DiceThrown(seat, _throw(state, rng))]
        case RejectMove():
            if state.before_last_move is None:
                return NOTHING_TO_REJECT
            return REJECTED_ONCE if state.taken_back else [MoveTakenBack(opponent(seat))]
        case MoveCheckers(hops):
            if state.dice is None:
                return THROW_FIRST
            steps = resolve(facing(state.sides, seat), state.dice, hops)
            if isinstance(steps, Refusal):
                return steps
            return _move(state, Moved(seat, state.dice, steps))
    return offers.make(state, seat, command)


def _by_lot(state: State, rng: Random) -> SetBegan:
    """With a first throw that is no double, this has the odds of each player throwing one die."""
    return SetBegan(draw(rng, "first", state.sets + 1).choice((WHITE, BLACK)))


def _throw(state: State, rng: Random) -> Dice:
    cup = draw(rng, "throw", state.throws + 1)
    while True:
        dice = cup.randint(1, 6), cup.randint(1, 6)
        if dice[0] != dice[1] or state.last_move or state.opening_doubles:
            return dice


def _move(state: State, moved: Moved) -> list[Event]:
    winner, loser = facing(evolve(state, moved).sides, moved.seat)
    if winner[board.OFF] < board.CHECKERS:
        return [moved]
    return [moved, SetWon(moved.seat, board.points_won(loser) * state.stake, state.stake)]


def _new_set(state: State, first: Seat) -> State:
    after_crawford = state.crawford or state.after_crawford
    one_is_a_point_short = state.score.count(state.points - 1) == 1
    return State(
        state.points,
        state.score,
        turn=first,
        opening_doubles=state.opening_doubles,
        cube=Cube() if state.cube else None,
        crawford=state.cube is not None and one_is_a_point_short and not after_crawford,
        after_crawford=after_crawford,
        sets=state.sets + 1,
        throws=state.throws,
        last_result=state.last_result,
    )


def _finish(table: Table, state: State) -> Finished:
    return finish(table, {seat: state.score[seat] for seat in (WHITE, BLACK)})
