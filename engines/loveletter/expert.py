"""A computer player that reads the others' hands, and plays for the best chance of the round."""

from collections.abc import Mapping
from math import prod
from random import Random

from engines.loveletter import bot
from engines.loveletter.cards import Role, role
from engines.loveletter.model import PlayCard
from engines.loveletter.reading import Odds, is_exposed, read_hands, unseen
from engines.loveletter.view import View, legal
from engines.values import Command, Seat

# Set by trial against the bot of level 2.
_LASTS_ANOTHER_LAP = 0.3
_PER_STRENGTH = 0.02
_GUARD_IN_HAND = 0.16
_KNOWN_TO_A_RIVAL = -0.15
_GUARD_HANDED_OVER = -0.3
_IMMUNITY = 0.2
_GLIMPSE, _GLIMPSE_WITH_A_GUARD = 0.05, 0.3


def choose(view: View, rng: Random) -> Command | None:
    plays = [choice for choice in legal(view) if isinstance(choice, PlayCard)]
    if not plays:
        return bot.choose(view, rng)
    outlook = _Outlook(view)
    return max(plays, key=lambda play: outlook.after(play) + rng.random() / 1000)


class _Outlook:
    """Its values are rough chances of winning the round."""

    def __init__(self, view: View) -> None:
        self._view = view
        self._hands = read_hands(view)
        self._fresh = unseen(view)
        self._exposed = is_exposed(view)

    def after(self, play: PlayCard) -> float:
        view, played = self._view, role(play.card)
        kept = next(role(card) for card in view.own.hand if card != play.card)
        if played is Role.PRINCESS:
            return -1.0
        known = self._exposed and kept is role(view.own.hand[0])
        goes_on = self._holding(kept, self._hands, known and played is not Role.HANDMAIDEN)
        if played is Role.HANDMAIDEN:
            return goes_on + _IMMUNITY * bool(view.deck_size)
        if not play.targets:
            return goes_on
        if (target := play.targets[0]) == view.seat:
            if kept is Role.PRINCESS:
                return -1.0
            return sum(odds * self._holding(new, self._hands) for new, odds in self._fresh.items())
        return sum(
            odds * self._against(play, kept, theirs, known)
            for theirs, odds in self._hands[target].items()
        )

    def _against(self, play: PlayCard, kept: Role, theirs: Role, known: bool) -> float:
        view, target, played = self._view, play.targets[0], role(play.card)
        others = {seat: odds for seat, odds in self._hands.items() if seat != target}
        match played:
            case Role.GUARD if theirs is play.guess:
                return self._holding(kept, others, known)
            case Role.BARON if theirs is not kept:
                return self._holding(kept, others, known) if theirs < kept else 0.0
            case Role.PRINCE:
                redrawn = {} if theirs is Role.PRINCESS else {target: self._fresh}
                return self._holding(kept, others | redrawn, known)
            case Role.KING if view.printed:
                armed = kept is Role.GUARD and theirs is not Role.GUARD and view.deck_size > 0
                swapped = self._holding(theirs, others | {target: {kept: 1.0}}, known=True)
                return swapped + _GUARD_HANDED_OVER * armed
        worth = self._holding(kept, others | {target: {theirs: 1.0}}, known)
        if played is Role.PRIEST and view.deck_size > len(self._hands):
            worth += (_GLIMPSE_WITH_A_GUARD if kept is Role.GUARD else _GLIMPSE) / len(self._hands)
        return worth

    def _holding(self, card: Role, rivals: Mapping[Seat, Odds], known: bool = False) -> float:
        """Weighs the chance at a showdown and the chance before one, by how near it is."""
        if not rivals:
            return 1.0
        strongest = prod(
            sum(
                chance * ((card > theirs) + (card is theirs) / 2) for theirs, chance in odds.items()
            )
            for odds in rivals.values()
        )
        players = len(rivals) + 1
        earlier = 1 / players + _PER_STRENGTH * (card - Role.HANDMAIDEN)
        earlier += _GUARD_IN_HAND if card is Role.GUARD else _KNOWN_TO_A_RIVAL * known
        showdown: float = _LASTS_ANOTHER_LAP ** (self._view.deck_size / players)
        return showdown * strongest + (1 - showdown) * earlier
