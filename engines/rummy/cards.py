"""Cards, written as rank and suit (`5H`, `TC`), and the melds that they make."""

from collections.abc import Iterable, Iterator
from itertools import combinations
from typing import TypeAlias

Card: TypeAlias = str
Cards: TypeAlias = tuple[Card, ...]

RANKS, SUITS = "A23456789TJQK", "CDHS"
RUN_ORDER = RANKS + "A"
DECK: Cards = tuple(rank + suit for suit in SUITS for rank in RANKS)
HIDDEN: Card = "??"


def points(cards: Iterable[Card]) -> int:
    return sum(int(card[0]) if card[0].isdigit() else 10 for card in cards)


def without(cards: Iterable[Card], gone: Iterable[Card]) -> Cards:
    leaving = set(gone)
    return tuple(card for card in cards if card not in leaving)


def as_meld(cards: Cards) -> Cards | None:
    """Returns the cards in order, if they are a set of one rank or a run in one suit."""
    ranks, suits = {card[0] for card in cards}, {card[1] for card in cards}
    if len(cards) < 3 or len(set(cards)) < len(cards):
        return None
    if len(ranks) == 1:
        return tuple(sorted(cards))
    if len(suits) == 1:
        for start in range(len(RUN_ORDER) - len(cards) + 1):
            if ranks == set(run := RUN_ORDER[start : start + len(cards)]):
                return tuple(rank + cards[0][1] for rank in run)
    return None


def is_run(meld: Cards) -> bool:
    return meld[0][0] != meld[1][0]


def melds_in(hand: Iterable[Card]) -> Iterator[Cards]:
    """Yields every meld that can be made of these cards."""
    held = set(hand)
    for rank in RANKS:
        same = [rank + suit for suit in SUITS if rank + suit in held]
        yield from combinations(same, 3)
        yield from combinations(same, 4)
    for suit in SUITS:
        for start in range(len(RUN_ORDER) - 2):
            run: list[Card] = []
            for rank in RUN_ORDER[start : start + len(RANKS)]:
                if rank + suit not in held:
                    break
                run.append(rank + suit)
                if len(run) >= 3:
                    yield tuple(run)
