"""Deciding the steps of a turn."""

from functools import reduce
from random import Random

from engines.chance import draw
from engines.rummy.arranging import arrange
from engines.rummy.cards import Card, Cards, as_meld
from engines.rummy.evolution import evolve
from engines.rummy.model import (
    Discard,
    Discarded,
    Draw,
    Drew,
    LaidOff,
    LayOff,
    Meld,
    Melded,
    PutDownAndDiscard,
    State,
    Take,
    Took,
)
from engines.values import Command, Decision, Event, Refusal, Seat, next_after

ALREADY_DRAWN = Refusal("You have already drawn.")
DRAW_FIRST = Refusal("Draw, or take from the pile, first.")
NOT_IN_HAND = Refusal("You do not hold that.")
NOT_IN_PILE = Refusal("That card is not in the pile.")
NOT_A_MELD = Refusal("A meld is three or four of a rank, or three or more in sequence in a suit.")
NO_SUCH_MELD = Refusal("There is no such meld.")
DOES_NOT_FIT = Refusal("That card does not fit that meld.")
MUST_USE = Refusal("A card taken from the pile must be melded or laid off at once.")
CANNOT_ARRANGE = Refusal("Those cards cannot all be put down.")


def decide_step(state: State, seat: Seat, command: Command, rng: Random) -> Decision:
    if isinstance(command, Draw | Take) == bool(state.drawn):
        return ALREADY_DRAWN if state.drawn else DRAW_FIRST
    hand = state.hands[seat]
    match command:
        case Draw():
            return [Drew(seat, state.stock[0])]
        case Take():
            return _take(state, seat, command)
        case Meld(cards):
            meld = _new_meld(hand, cards)
            return meld if isinstance(meld, Refusal) else [Melded(seat, meld)]
        case LayOff(card, onto):
            meld = _longer_meld(state, card, onto) if card in hand else NOT_IN_HAND
            return meld if isinstance(meld, Refusal) else [LaidOff(seat, card, onto, meld)]
        case Discard(card):
            if card not in hand:
                return NOT_IN_HAND
            new_stock = restock(state, (card, *state.pile), rng) if len(hand) > 1 else ()
            return [Discarded(seat, card, next_after(seat, state.hands), new_stock)]
        case PutDownAndDiscard():
            return _put_down_and_discard(state, seat, command, rng)
    raise TypeError(type(command).__name__)


def restock(state: State, pile: Cards, rng: Random) -> Cards:
    """Returns the new stock as a turn ends, if the old has run out. That happens once a round."""
    if state.stock or state.restocked:
        return ()
    return tuple(draw(rng, "restock", state.round).sample(pile[1:], len(pile[1:])))


def _take(state: State, seat: Seat, take: Take) -> Decision:
    if take.card not in state.pile:
        return NOT_IN_PILE
    taken = state.pile[: state.pile.index(take.card) + 1]
    meld: Cards | Refusal
    if take.onto is not None:
        meld = _longer_meld(state, take.card, take.onto)
    elif take.meld:
        meld = (
            _new_meld(state.hands[seat] + taken, take.meld) if take.card in take.meld else MUST_USE
        )
    else:
        meld = MUST_USE if state.must_use_taken_card else ()
    return meld if isinstance(meld, Refusal) else [Took(seat, taken, meld, take.onto)]


def _new_meld(hand: Cards, cards: Cards) -> Cards | Refusal:
    if not set(cards) <= set(hand):
        return NOT_IN_HAND
    return as_meld(cards) or NOT_A_MELD


def _longer_meld(state: State, card: Card, onto: int) -> Cards | Refusal:
    if not 1 <= onto <= len(state.melds):
        return NO_SUCH_MELD
    return as_meld((*state.melds[onto - 1], card)) or DOES_NOT_FIT


def _put_down_and_discard(
    state: State, seat: Seat, command: PutDownAndDiscard, rng: Random
) -> Decision:
    leaving = (*command.cards, command.discard)
    if len(set(leaving) & set(state.hands[seat])) != len(leaving):
        return NOT_IN_HAND
    if (steps := arrange(command.cards, state.melds)) is None:
        return CANNOT_ARRANGE
    events: list[Event] = []
    for step in (*steps, Discard(command.discard)):
        if isinstance(decision := decide_step(state, seat, step, rng), Refusal):
            return decision
        events += decision
        state = reduce(evolve, decision, state)
    return events
