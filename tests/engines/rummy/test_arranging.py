from functools import cache
from itertools import combinations
from random import Random

import pytest

from engines.rummy.arranging import arrange
from engines.rummy.cards import DECK, as_meld, melds_in
from engines.rummy.model import Meld
from tests.engines.rummy.games import cards


@cache
def can_put_down(heap, melds):
    """By trying every step in every order."""
    new = (meld for size in (3, 4) for c in combinations(heap, size) if (meld := as_meld(c)))
    longer = ((c, m, meld) for c in heap for m in melds if (meld := as_meld((*m, c))))
    return (
        not heap
        or any(can_put_down(heap - set(meld), melds | {meld}) for meld in new)
        or any(can_put_down(heap - {card}, melds - {old} | {meld}) for card, old, meld in longer)
    )


def check_steps(steps, heap, melds):
    melds, used = list(melds), []
    for step in steps:
        if isinstance(step, Meld):
            used += step.cards
            melds.append(step.cards)
        else:
            used.append(step.card)
            melds[step.onto - 1] += (step.card,)
        assert all(map(as_meld, melds))
    assert sorted(used) == sorted(heap)


def crowded_position(rng):
    """Cards of a few neighbouring ranks, often round the ace, so that melds compete for them."""
    ranks = ("TJQKA23456789" * 2)[rng.choice([0, 1, 2, 3, 4, 7]) :][: rng.randint(4, 7)]
    free, melds = [card for card in DECK if card[0] in ranks], []
    for _ in range(rng.randint(0, 3)):
        melds.append(rng.choice([meld for meld in melds_in(free) if len(meld) < 5]))
        free = [card for card in free if card not in melds[-1]]
    heap = {card for meld in melds_in(free) if rng.random() < 0.07 for card in meld}
    heap |= set(rng.sample(free, rng.randint(0, 2)))
    return tuple(sorted(heap)[:9]), melds


def test_it_agrees_with_brute_force():
    rng, possible = Random(0), 0
    for _ in range(600):
        heap, melds = crowded_position(rng)
        steps = arrange(heap, melds)
        assert (steps is not None) == can_put_down(frozenset(heap), frozenset(melds)), (heap, melds)
        if steps:
            check_steps(steps, heap, melds)
            possible += 1
    assert 120 < possible < 480


def test_melds_in_agrees_with_brute_force():
    rng = Random(0)
    for _ in range(30):
        hand = rng.sample([card for card in DECK if card[0] in "QKA23"], 10)
        subsets = (subset for size in range(3, 6) for subset in combinations(hand, size))
        assert set(melds_in(hand)) == set(map(as_meld, subsets)) - {None}


@pytest.mark.parametrize(
    ("heap", "melds"),
    [
        (DECK, []),
        (DECK[:13], []),
        (cards("2H"), [cards("3H 4H 5H 6H 7H 8H 9H TH JH QH KH AH")]),
        (cards("AH 2H"), [cards("3H 4H 5H 6H 7H 8H 9H TH JH QH KH")]),
        (cards("5H 6H 7H 8H"), [cards("2H 3H 4H"), cards("9H TH JH")]),
        (cards("AH QH KH AS 2S 3S"), [cards("2H 3H 4H")]),
    ],
)
def test_extremes(heap, melds):
    check_steps(arrange(heap, melds), heap, melds)


def test_the_largest_impossible_heap_is_answered():
    stranded_king = tuple(card for card in DECK if card not in cards("KD KH KS QC"))
    assert arrange(stranded_king, []) is None
