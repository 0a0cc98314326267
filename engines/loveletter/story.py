"""Love Letter's events as sentences."""

from engines.loveletter.cards import HIDDEN, Card, Cards, Role, role
from engines.loveletter.model import (
    CardDrawn,
    CardPlayed,
    Defeated,
    HandReplaced,
    ImmunityChanged,
    LobbyReopened,
    Readied,
    RoundBegan,
    RoundWon,
    RulesChosen,
    Showdown,
    TargetAsked,
    TargetChosen,
    TargetFixed,
)
from engines.values import Event, Names


def describe(event: Event, names: Names) -> str:
    match event:
        case RoundBegan(seats, face_up=face_up):
            aside = f" Set aside face up: {_listed(face_up)}." if face_up else ""
            return f"A new round begins with {names[seats[0]]}.{aside}"
        case CardDrawn(seat, card):
            return f"{names[seat]} draws {_the(card)}."
        case CardPlayed(seat, card):
            return f"{names[seat]} plays {_the(card)}{_effect(event, names)}."
        case HandReplaced(seat, card):
            return f"{names[seat]} receives {_the(card)}."
        case Defeated(seat, held):
            showing = f", and shows {_listed(held)}" if held else ""
            return f"{names[seat]} is out of the round{showing}."
        case ImmunityChanged(seat, immune):
            return (
                f"{names[seat]} is {'protected for a turn' if immune else 'open to attack again'}."
            )
        case Showdown(holdings):
            shown = ", ".join(f"{names[each.seat]} {_the(each.card)}" for each in holdings)
            roles = [role(each.card) for each in holdings]
            tie = " The discards break the tie." * (roles.count(max(roles)) > 1)
            return f"The deck is empty, and all show their cards: {shown}.{tie}"
        case RoundWon(seat, score, card):
            return f"{names[seat]} wins the round holding {_the(card)}, and has won {score}."
    return _describe_lobby(event, names)


def _describe_lobby(event: Event, names: Names) -> str:
    match event:
        case Readied(seat, ready):
            return f"{names[seat]} is {'ready' if ready else 'not ready after all'}."
        case TargetAsked(seat):
            return f"{names[seat]} is asked for the target score."
        case LobbyReopened():
            return "The table is open again."
        case TargetChosen(seat, score):
            return f"{names[seat]} sets the target at {score} rounds."
        case TargetFixed(score):
            return f"The first to take {score} rounds wins."
        case RulesChosen(rules):
            return f"The game is played by the {rules} rules."
    raise TypeError(type(event).__name__)


def _the(card: Card) -> str:
    return "a card" if card == HIDDEN else f"the {role(card).title}"


def _listed(cards: Cards) -> str:
    *others, last = map(_the, cards)
    return f"{', '.join(others)} and {last}" if others else last


def _effect(played: CardPlayed, names: Names) -> str:
    if not played.targets:
        return " with nobody to target" if role(played.card).targets else ""
    target = names[played.targets[0]]
    if played.guess is not None:
        verdict = "wrongly" if played.loser is None else "rightly"
        return f" and {verdict} guesses that {target} has the {played.guess.title}"
    match role(played.card):
        case Role.PRIEST:
            return f" and sees {_the(played.shown)} in the hand of {target}"
        case Role.BARON:
            outcome = "a tie" if played.loser is None else f"{names[played.loser]} is weaker"
            return f" and compares cards with {target}: {outcome}"
        case Role.PRINCE if played.targets[0] == played.seat:
            return f" and discards {_the(played.shown)}"
        case Role.KING if len(played.targets) == 1:
            return f" and swaps cards with {target}"
        case Role.PRINCE:
            return f" and makes {target} discard {_the(played.shown)}"
    return f" and makes {target} and {names[played.targets[1]]} swap cards"
