"""A computer player that weighs what its hand may yet make, and what a discard gives away."""

from collections.abc import Mapping
from math import prod
from random import Random

from engines.rummy.cards import DECK, Card, Cards, as_meld, melds_in, points, without
from engines.rummy.choices import legal
from engines.rummy.model import Begin, Discard, Draw, LayOff, Meld, Take
from engines.rummy.view import View
from engines.values import Command

# Set by trial against the bot of level 2.
_POINTS_FOR_A_DRAW = 5.0
_POINTS_FOR_A_CARD = 1.5
_COMES_FROM_STOCK, _COMES_FROM_PILE = 0.12, 0.25
_CARDS_SHED_A_TURN = 1.4

_TRIPLES = [frozenset(meld) for meld in melds_in(DECK) if len(meld) == 3]
_PARTNERS = {
    card: [tuple(sorted(triple - {card})) for triple in _TRIPLES if card in triple] for card in DECK
}
"""These are the pairs that make a meld with each card."""


def choose(view: View, rng: Random) -> Command | None:
    steps = legal(view)
    if not steps or isinstance(steps[0], Begin):
        return steps[0] if steps else None
    outlook = _Outlook(view)
    down = [step for step in steps if isinstance(step, Meld | LayOff)]
    return max(down or steps, key=lambda step: outlook.worth(step) + rng.random() / 100)


class _Outlook:
    def __init__(self, view: View) -> None:
        self._view, self._hand = view, view.hand
        on_table = [card for meld in view.melds for card in meld]
        self._unseen = without(DECK, (*view.hand, *view.pile, *on_table))
        rivals = [len(p.hand) for p in view.players if p.seat != view.seat and p.hand]
        self._held_by_a_rival = max(rivals) / max(len(self._unseen), 1)
        self._ending = min(1.0, _CARDS_SHED_A_TURN / min(rivals))
        """It is the chance that the round ends before the hand improves."""

    def worth(self, step: Command) -> float:
        view, hand = self._view, self._hand
        match step:
            case Take(card, meld, onto):
                depth = view.pile.index(card) + 1
                used = meld or (() if onto is None else (card,))
                return self._after(hand + view.pile[:depth], used, onto, view.pile[depth:])
            case Meld(cards):
                return self._after(hand, cards, None, view.pile)
            case LayOff(card, onto):
                return self._after(hand, (card,), onto, view.pile)
            case Discard(card):
                return self._holding(without(hand, [card]), (card, *view.pile)) - self._gift(card)
        assert isinstance(step, Draw)
        return self._after(hand, (), None, view.pile) + _POINTS_FOR_A_DRAW

    def _after(self, hand: Cards, used: Cards, onto: int | None, pile: Cards) -> float:
        melds = list(self._view.melds)
        if onto is not None:
            melds[onto - 1] += used
        elif used:
            melds.append(used)
        left = _left_over(without(hand, used), melds)
        return points(hand) - points(left) + self._holding(left, pile)

    def _holding(self, hand: Cards, pile: Cards) -> float:
        """Each card counts against its holder if the round ends first, and for them if melded."""
        coming = dict.fromkeys(self._unseen, _COMES_FROM_STOCK)
        coming |= dict.fromkeys(pile, _COMES_FROM_PILE) | dict.fromkeys(hand, 1.0)
        hopes = sum(
            points([card]) * min(1.0, sum(_both(pair, coming) for pair in _PARTNERS[card]))
            for card in hand
        )
        caught = self._ending * points(hand)
        return (1 - self._ending) * hopes - caught + _POINTS_FOR_A_CARD * len(hand)

    def _gift(self, card: Card) -> float:
        """Returns what a rival can expect to meld with a discard."""
        theirs = dict.fromkeys(self._unseen, self._held_by_a_rival)
        theirs |= dict.fromkeys(self._view.pile, 1.0)
        return sum(_both(pair, theirs) * points((card, *pair)) for pair in _PARTNERS[card])


def _both(pair: Cards, chances: Mapping[Card, float]) -> float:
    return prod(chances.get(card, 0.0) for card in pair)


def _left_over(hand: Cards, melds: list[Cards]) -> Cards:
    """Returns what stays in hand after putting down the dearest melds first, then laying off."""
    while meld := max(melds_in(hand), key=points, default=None):
        hand, melds = without(hand, meld), [*melds, meld]
    for meld in melds:
        while card := next((card for card in hand if as_meld((*meld, card))), None):
            hand, meld = without(hand, [card]), (*meld, card)
    return hand
