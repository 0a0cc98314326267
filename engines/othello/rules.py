"""Deciding and applying Othello moves."""

from collections.abc import Sequence
from random import Random

import attrs

from engines.contract import Arrival, Game
from engines.othello import board
from engines.othello.model import BLACK, OPPONENT, WHITE, DiscPlaced, PlaceDisc, State
from engines.table import Abandoned, Finished, Started, finish
from engines.values import NOT_STARTED, NOT_YOUR_TURN, Command, Decision, Event, Refusal, Seat

OFF_THE_BOARD = Refusal("That square is off the board.")
SQUARE_TAKEN = Refusal("That square is taken.")
NOTHING_FLIPPED = Refusal("A disc there would flip nothing.")
ILLEGAL = frozenset({OFF_THE_BOARD, SQUARE_TAKEN, NOTHING_FLIPPED})


def on_arrival(game: Game[State], seat: Seat, arrival: Arrival, rng: Random) -> Decision:
    return [Started()] if len(game.table.seats) == 2 else []


def on_departure(game: Game[State], seat: Seat, rng: Random) -> Sequence[Event]:
    discs = game.play.discs
    return [finish(game.table, {side: discs[side].bit_count() for side in (WHITE, BLACK)})]


def decide(game: Game[State], seat: Seat, command: Command, rng: Random) -> Decision:
    assert isinstance(command, PlaceDisc)
    state, square = game.play, command.square
    if seat != state.to_move:
        return NOT_YOUR_TURN if game.table.started else NOT_STARTED
    if not 0 <= square < 64:
        return OFF_THE_BOARD
    opponent = OPPONENT[seat]
    own, other = state.discs[seat], state.discs[opponent]
    if (own | other) >> square & 1:
        return SQUARE_TAKEN
    flipped = board.flips(own, other, square)
    if not flipped:
        return NOTHING_FLIPPED
    own, other = board.place(own, other, square, flipped)
    if board.playable(other, own, any_will_do=True):
        return [DiscPlaced(seat, square, flipped, opponent)]
    if board.playable(own, other, any_will_do=True):
        return [DiscPlaced(seat, square, flipped, seat)]
    scores = {seat: own.bit_count(), opponent: other.bit_count()}
    return [DiscPlaced(seat, square, flipped, None), finish(game.table, scores)]


def evolve(state: State, event: Event) -> State:
    if isinstance(event, DiscPlaced):
        seat, discs = event.seat, state.discs
        own, other = board.place(discs[seat], discs[1 - seat], event.square, event.flipped)
        turn = state.turn + (2 if event.next == seat else 1)
        return State(
            (own, other) if seat == WHITE else (other, own), event.next, turn, event.square
        )
    if isinstance(event, Started):
        return attrs.evolve(state, to_move=BLACK)
    if isinstance(event, Finished | Abandoned):
        return attrs.evolve(state, to_move=None)
    return state
