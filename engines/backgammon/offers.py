"""Doubles and resignations: who may offer one, and what the answer leads to."""

from attrs import evolve as changed

from engines.backgammon.model import (
    SET_KINDS,
    AcceptResignation,
    Answer,
    Cube,
    DeclineResignation,
    Double,
    Doubled,
    Drop,
    Dropped,
    OfferResignation,
    ResignationAccepted,
    ResignationDeclined,
    ResignationOffered,
    SetWon,
    State,
    Take,
    Took,
    added,
    opponent,
)
from engines.values import Command, Decision, Event, Refusal, Seat

RESIGNATIONS_IN_A_SET = 3
"""Each offer starts the opponent's clock, and its answer begins a new turn on one's own."""

NO_CUBE = Refusal("This match is played without the cube and without offers to resign.")
CRAWFORD = Refusal("Nobody may double in the Crawford game.")
NOT_YOUR_CUBE = Refusal("Your opponent owns the cube.")
DEAD_CUBE = Refusal("The cube is dead: winning this game already wins you the match.")
OPENING_THROW = Refusal("Nobody may double before the opening move.")
DOUBLE_FIRST = Refusal("You may double only before you throw.")
NO_SUCH_RESIGNATION = Refusal("Resign 1 for a single, 2 for a gammon or 3 for a backgammon.")
OFFER_MORE = Refusal("That has been declined this turn. Offer more, or play on.")
NO_MORE_OFFERS = Refusal(f"You may offer to resign {RESIGNATIONS_IN_A_SET} times in a game.")
ANSWER_THE_DOUBLE = Refusal("Take or drop the double first.")
ANSWER_THE_RESIGNATION = Refusal("Accept or decline the resignation first.")
NOTHING_TO_ANSWER = Refusal("There is no such offer to answer.")


def cannot_double(state: State, seat: Seat) -> Refusal | None:
    if state.cube is None:
        return NO_CUBE
    if state.crawford:
        return CRAWFORD
    if state.cube.owner == opponent(seat):
        return NOT_YOUR_CUBE
    if state.score[seat] + state.cube.value >= state.points:
        return DEAD_CUBE
    if state.dice is not None:
        return DOUBLE_FIRST
    return OPENING_THROW if state.last_move is None else None


def cannot_resign(state: State, seat: Seat, points: int) -> Refusal | None:
    if state.cube is None:
        return NO_CUBE
    if points not in SET_KINDS:
        return NO_SUCH_RESIGNATION
    if state.resignations[seat] >= RESIGNATIONS_IN_A_SET:
        return NO_MORE_OFFERS
    return OFFER_MORE if points <= state.declined else None


def make(state: State, seat: Seat, command: Command) -> Decision:
    match command:
        case Double():
            return cannot_double(state, seat) or [Doubled(seat, 2 * state.stake)]
        case OfferResignation(points):
            return cannot_resign(state, seat, points) or [ResignationOffered(seat, points)]
    return NOTHING_TO_ANSWER


def answer(state: State, seat: Seat, command: Command) -> Decision:
    stake = state.stake
    match command:
        case Take() if state.doubled:
            return [Took(seat, 2 * stake)]
        case Drop() if state.doubled:
            return [Dropped(seat), SetWon(opponent(seat), stake, stake)]
        case AcceptResignation() if state.resignation:
            return [ResignationAccepted(seat), SetWon(seat, state.resignation * stake, stake)]
        case DeclineResignation() if state.resignation:
            return [ResignationDeclined(seat)]
    return ANSWER_THE_DOUBLE if state.doubled else ANSWER_THE_RESIGNATION


def evolve(state: State, event: Event) -> State:
    if isinstance(event, Took | Dropped | ResignationAccepted | ResignationDeclined):
        state = changed(state, answer=Answer(event.seat, event.tag))
    match event:
        case Doubled(seat):
            return changed(state, turn=opponent(seat), doubled=True, before_last_move=None)
        case Took(seat, value):
            return changed(state, turn=opponent(seat), doubled=False, cube=Cube(value, seat))
        case ResignationOffered(seat, points):
            return changed(
                state,
                turn=opponent(seat),
                resignation=points,
                resignations=added(state.resignations, seat, 1),
                before_last_move=None,
            )
        case ResignationDeclined(seat):
            declined = state.resignation or 0
            return changed(state, turn=opponent(seat), resignation=None, declined=declined)
        case Dropped() | ResignationAccepted():
            return changed(state, turn=None, dice=None, doubled=False, resignation=None)
    return state
