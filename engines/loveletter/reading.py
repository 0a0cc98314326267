"""Reads the others' hands from the round's plays, by Bayes' rule."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from typing import TypeAlias

from engines.loveletter.cards import DECK, Role, forcing_the_countess, role
from engines.loveletter.model import CardPlayed
from engines.loveletter.view import View
from engines.values import Seat

Odds: TypeAlias = Mapping[Role, float]

_NO_CLUE: Odds = dict.fromkeys(Role, 1.0)


def unseen(view: View) -> Odds:
    """Returns the chance of each card for the next draw."""
    discards = (card for player in view.players for card in player.discards)
    seen = {*view.own.hand, *view.face_up, *discards}
    return _scaled(Counter(role(card) for card in DECK if card not in seen))


def read_hands(view: View) -> dict[Seat, Odds]:
    """Returns the chance of each card, for each other player who is still in."""
    clues: defaultdict[Seat, Odds] = defaultdict(lambda: _NO_CLUE)
    for play in view.plays:
        before = clues[play.seat]
        # They played either the card that they drew, or the one that the clues were about.
        clues[play.seat] = {
            kept: (before[kept] + before[role(play.card)]) * _would_play(view, play, kept)
            for kept in Role
        }
        if play.targets:
            clues.update(_after_effect(view, play, clues))
    left = unseen(view)
    return {
        player.seat: {role(player.glimpse): 1.0}
        if player.glimpse
        else _scaled({card: odds * clues[player.seat][card] for card, odds in left.items()}) or left
        for player in view.players
        if player.seat != view.seat and not player.defeated
    }


def is_exposed(view: View) -> bool:
    """Says whether someone has learnt the viewer's older card since the viewer last played."""
    for play in reversed(view.plays):
        swapped = view.printed and role(play.card) is Role.KING and bool(play.targets)
        if play.seat == view.seat:
            return swapped
        if view.seat in play.targets and role(play.card) in (Role.PRIEST, Role.PRINCE, Role.KING):
            return swapped or role(play.card) is Role.PRIEST
    return False


def _would_play(view: View, play: CardPlayed, kept: Role) -> float:
    played, forcing = role(play.card), forcing_the_countess(view.printed)
    if kept is Role.COUNTESS and played in forcing:
        return 0.0
    if kept in (played, Role.PRINCESS) or (played is Role.COUNTESS and kept in forcing):
        return 1.0
    if played is Role.BARON and play.targets:
        return 0.9 if kept > Role.HANDMAIDEN else 0.1
    if Role.HANDMAIDEN in (played, kept):
        return 0.85 if played is Role.HANDMAIDEN else 0.15
    return 0.85 if played < kept else 0.15


def _after_effect(view: View, play: CardPlayed, clues: Mapping[Seat, Odds]) -> dict[Seat, Odds]:
    target = play.targets[0]
    match role(play.card):
        case Role.GUARD:
            return {target: {c: odds * (c is not play.guess) for c, odds in clues[target].items()}}
        case Role.BARON if play.loser is not None:
            winner = target if play.loser == play.seat else play.seat
            beaten = next(player for player in view.players if player.seat == play.loser)
            shown = role(beaten.discards[-1]) if view.printed else None
            return {
                winner: {
                    card: odds * (card > shown if shown else card - 1)
                    for card, odds in clues[winner].items()
                }
            }
        case Role.PRINCE:
            return {target: _NO_CLUE}
        case Role.KING:
            partner = play.seat if view.printed else play.targets[1]
            return {target: clues[partner], partner: clues[target]}
    return {}


def _scaled(weights: Odds) -> Odds:
    """The result is empty if nothing is possible."""
    total = sum(weights.values())
    return {card: weight / total for card, weight in weights.items() if weight}
