"""Applying Love Letter's events."""

from attrs import evolve as changed

from engines.loveletter.cards import HIDDEN, Role, role
from engines.loveletter.model import (
    MAX_SEATS,
    CardDrawn,
    CardPlayed,
    Contender,
    Defeated,
    HandReplaced,
    ImmunityChanged,
    LobbyReopened,
    Peek,
    Readied,
    RoundBegan,
    RoundResult,
    RoundWon,
    RulesChosen,
    Showdown,
    State,
    TargetAsked,
    TargetChosen,
    TargetFixed,
)
from engines.table import Abandoned, Finished, Seated, Unseated
from engines.values import Event, Seat


def evolve(state: State, event: Event) -> State:
    match event:
        case RoundBegan(seats, aside, deck, face_up):
            return State(
                target=state.target,
                scores=state.scores,
                round=state.round + 1,
                order=seats,
                aside=(aside,),
                deck=deck,
                rules=state.rules,
                face_up=face_up,
                last_result=state.last_result,
            )
        case CardDrawn(seat, card):
            hands = {**state.hands, seat: (*state.hands.get(seat, ()), card)}
            return changed(state, hands=hands, deck=state.deck[1:], turn=seat)
        case CardPlayed():
            return _play(state, event)
        case HandReplaced(seat, card):
            return changed(
                state,
                hands={**state.hands, seat: (card,)},
                deck=tuple(each for each in state.deck if each != card),
                aside=tuple(each for each in state.aside if each != card),
                peeks=_peeks_after(state, event),
            )
        case Defeated(seat, shown):
            for card in shown:
                state = _discard(state, seat, card)
            return changed(state, defeated=state.defeated | {seat}, immune=state.immune - {seat})
        case ImmunityChanged(seat, immune):
            return changed(state, immune=_including(state.immune, seat, immune))
        case Showdown(holdings):
            return changed(state, shown=tuple(each.card for each in holdings))
        case RoundWon():
            return _end_round(state, event)
        case Finished() | Abandoned():
            return changed(state, turn=None, asked=None)
    return _evolve_lobby(state, event)


def _evolve_lobby(state: State, event: Event) -> State:
    match event:
        case Readied(seat, ready):
            return changed(state, ready=_including(state.ready, seat, ready))
        case Seated(seat):
            return changed(state, was_closed=state.was_closed or seat == MAX_SEATS - 1)
        case Unseated(seat):
            return changed(state, ready=state.ready - {seat})
        case TargetAsked(seat):
            return changed(state, asked=seat, was_closed=True)
        case LobbyReopened():
            return changed(state, asked=None)
        case TargetChosen(score=score) | TargetFixed(score):
            return State(target=score, rules=state.rules)
        case RulesChosen(rules):
            return changed(state, rules=rules)
    return state


def _including(seats: frozenset[Seat], seat: Seat, included: bool) -> frozenset[Seat]:
    return seats | {seat} if included else seats - {seat}


def _play(state: State, played: CardPlayed) -> State:
    public = changed(played, shown=HIDDEN) if role(played.card) is Role.PRIEST else played
    state = _discard(changed(state, plays=(*state.plays, public)), played.seat, played.card)
    if played.shown and role(played.card) is Role.PRINCE:
        return _discard(state, played.targets[0], played.shown)
    if played.shown:
        peek = Peek(played.seat, played.targets[0], played.shown)
        return changed(state, peeks=(*state.peeks, peek), seen=(*state.seen, peek))
    return state


def _end_round(state: State, won: RoundWon) -> State:
    showdown = tuple(
        Contender(seat, card, state.discarded(seat))
        for seat in state.standing
        for card in state.hands[seat]
        if card in state.shown
    )
    return changed(
        state,
        scores={**state.scores, won.seat: won.score},
        turn=None,
        shown=state.shown or (won.card,),
        last_result=RoundResult(state.round, won.seat, showdown),
    )


def _peeks_after(state: State, replaced: HandReplaced) -> tuple[Peek, ...]:
    peeks = tuple(peek for peek in state.peeks if peek.at != replaced.seat)
    if not (state.printed and role((played := state.plays[-1]).card) is Role.KING):
        return peeks
    giver = played.targets[0] if replaced.seat == played.seat else played.seat
    return (*peeks, Peek(giver, replaced.seat, replaced.card))


def _discard(state: State, seat: Seat, card: int) -> State:
    return changed(
        state,
        hands={**state.hands, seat: tuple(held for held in state.hands[seat] if held != card)},
        discards={**state.discards, seat: (*state.discards.get(seat, ()), card)},
        peeks=tuple(p for p in state.peeks if p.at != seat or role(p.card) is not role(card)),
    )
