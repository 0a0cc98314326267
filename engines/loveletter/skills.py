"""Playing a card: whom it may target, and what it does."""

from engines.loveletter.cards import GUESSES, Role, playable, role
from engines.loveletter.model import (
    CardPlayed,
    Defeated,
    HandReplaced,
    ImmunityChanged,
    PlayCard,
    State,
)
from engines.values import Decision, Event, Refusal, Seat

NOT_IN_HAND = Refusal("You do not hold that card.")
COUNTESS_FIRST = Refusal("The Countess must be played when held with the King or the Princess.")
NEEDS_NO_TARGET = Refusal("That card has no target.")
NEEDS_A_TARGET = Refusal("Choose one other player as the target.")
NEEDS_TWO_TARGETS = Refusal("Choose two other players as the targets.")
BAD_TARGET = Refusal("A target must be another player, still in the round and not immune.")
BAD_GUESS = Refusal("Guess any card but the Guard.")


def open_targets(state: State, seat: Seat) -> list[Seat]:
    return [
        other for other in sorted(state.standing) if other != seat and other not in state.immune
    ]


def play_card(state: State, seat: Seat, play: PlayCard) -> Decision:
    if refusal := _check(state, seat, play):
        return refusal
    card, targets = play.card, play.targets
    if role(card) is Role.HANDMAIDEN:
        return [CardPlayed(seat, card), ImmunityChanged(seat, True)]
    if role(card) is Role.PRINCESS:
        return _with_defeat(CardPlayed(seat, card, loser=seat))
    return _aim(state, seat, play) if targets else [CardPlayed(seat, card)]


def _check(state: State, seat: Seat, play: PlayCard) -> Refusal | None:
    if play.card not in state.hands[seat]:
        return NOT_IN_HAND
    if play.card not in playable(state.hands[seat]):
        return COUNTESS_FIRST
    wanted, candidates = role(play.card).targets, open_targets(state, seat)
    if not wanted:
        return NEEDS_NO_TARGET if play.targets else None
    if not play.targets and len(candidates) < wanted:
        return None
    if not set(play.targets) <= set(candidates):
        return BAD_TARGET
    if not len(play.targets) == len(set(play.targets)) == wanted:
        return NEEDS_A_TARGET if wanted == 1 else NEEDS_TWO_TARGETS
    return BAD_GUESS if role(play.card) is Role.GUARD and play.guess not in GUESSES else None


def _aim(state: State, seat: Seat, play: PlayCard) -> list[Event]:
    card, targets, target = play.card, play.targets, play.targets[0]
    (theirs,) = state.hands[target]
    (kept,) = (held for held in state.hands[seat] if held != card)
    match role(card):
        case Role.GUARD:
            loser = target if role(theirs) is play.guess else None
            return _with_defeat(CardPlayed(seat, card, targets, play.guess, loser=loser))
        case Role.PRIEST:
            return [CardPlayed(seat, card, targets, shown=theirs)]
        case Role.BARON:
            weaker = target if role(theirs) < role(kept) else seat
            loser = None if role(theirs) is role(kept) else weaker
            return _with_defeat(CardPlayed(seat, card, targets, loser=loser))
        case Role.PRINCE if role(theirs) is Role.PRINCESS:
            return _with_defeat(CardPlayed(seat, card, targets, shown=theirs, loser=target))
        case Role.PRINCE:
            fresh = (state.deck or state.aside)[0]
            return [CardPlayed(seat, card, targets, shown=theirs), HandReplaced(target, fresh)]
    (other,) = state.hands[targets[1]]
    swap = [HandReplaced(target, other), HandReplaced(targets[1], theirs)]
    return [CardPlayed(seat, card, targets), *swap]


def _with_defeat(played: CardPlayed) -> list[Event]:
    return [played] if played.loser is None else [played, Defeated(played.loser)]
