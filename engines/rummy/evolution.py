"""Applying Rummy's events."""

from attrs import evolve as changed

from engines.rummy.cards import Cards, without
from engines.rummy.model import (
    Dealt,
    Discarded,
    Drew,
    LaidOff,
    Melded,
    OptionsChosen,
    RoundScored,
    State,
    TermsFixed,
    Took,
    WaiverNeeded,
    Withdrew,
)
from engines.table import Abandoned, Finished, Seated, Unseated
from engines.values import Event, Seat


def evolve(state: State, event: Event) -> State:
    match event:
        case Drew(seat, card):
            return _receive(changed(state, stock=state.stock[1:]), seat, (card,))
        case Took(seat, cards, meld, onto):
            state = _receive(changed(state, pile=state.pile[len(cards) :]), seat, cards)
            return _put_down(state, seat, meld, onto) if meld else state
        case Melded(seat, cards):
            return _put_down(state, seat, cards, None)
        case LaidOff(seat, _, onto, meld):
            return _put_down(state, seat, meld, onto)
        case Discarded(seat, card, following, new_stock):
            hands = {**state.hands, seat: without(state.hands[seat], [card])}
            state = changed(state, hands=hands, pile=(card, *state.pile))
            return _pass_turn(state, following, new_stock)
        case Withdrew(seat, following, new_stock):
            hands = {other: hand for other, hand in state.hands.items() if other != seat}
            state = changed(state, hands=hands, out_of_play=state.out_of_play + state.hands[seat])
            return _pass_turn(state, following, new_stock) if seat == state.to_move else state
    return _evolve_between_turns(state, event)


def _evolve_between_turns(state: State, event: Event) -> State:
    match event:
        case OptionsChosen(options):
            return State(options)
        case Seated():
            return changed(state, arrivals=state.arrivals + 1)
        case WaiverNeeded(seat):
            return changed(state, need_waiver=state.need_waiver | {seat})
        case Unseated(seat):
            return changed(state, need_waiver=state.need_waiver - {seat})
        case TermsFixed(must_use_taken_card):
            return changed(state, must_use_taken_card=must_use_taken_card)
        case Dealt(number, first, hands, upcard, stock):
            return State(
                state.options,
                must_use_taken_card=state.must_use_taken_card,
                sheet=state.sheet,
                totals=state.totals,
                round=number,
                hands={hand.seat: hand.cards for hand in hands},
                stock=stock,
                pile=(upcard,),
                to_move=first,
            )
        case RoundScored(_, tallies):
            totals = {**state.totals, **{tally.seat: tally.total for tally in tallies}}
            return changed(
                state, sheet=(*state.sheet, event), totals=totals, to_move=None, drawn=()
            )
        case Finished() | Abandoned():
            return changed(state, to_move=None, drawn=())
    return state


def _receive(state: State, seat: Seat, cards: Cards) -> State:
    return changed(state, hands={**state.hands, seat: state.hands[seat] + cards}, drawn=cards)


def _put_down(state: State, seat: Seat, meld: Cards, onto: int | None) -> State:
    index = len(state.melds) if onto is None else onto - 1
    from_hand = tuple(card for card in meld if card in state.hands[seat])
    return changed(
        state,
        hands={**state.hands, seat: without(state.hands[seat], from_hand)},
        put_down={**state.put_down, seat: state.put_down.get(seat, ()) + from_hand},
        melds=(*state.melds[:index], meld, *state.melds[index + 1 :]),
    )


def _pass_turn(state: State, following: Seat, new_stock: Cards) -> State:
    if new_stock:
        state = changed(state, stock=new_stock, pile=state.pile[:1], restocked=True)
    return changed(state, to_move=following, drawn=())
