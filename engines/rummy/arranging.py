"""Finds a legal way to put down a given heap of cards.

Going up the ranks, each card joins either a set or its suit's run. All that the future needs
of the past is how long each suit's open run is (0, 1, 2 or enough), so the search remembers its
dead ends and visits a few thousand states at most, whatever the cards.
"""

from collections.abc import Iterator, Sequence
from functools import cache
from itertools import combinations, groupby
from typing import TypeAlias

from engines.rummy.cards import RUN_ORDER, SUITS, Cards, as_meld, is_run, without
from engines.rummy.model import LayOff, Meld

Place: TypeAlias = tuple[int, str]
"""A place is an index into RUN_ORDER, where the ace stands at both ends, and a suit."""
Plan: TypeAlias = tuple[tuple[Cards, Cards], ...]
"""For each index, a plan has the cards that go into a set and those that go into runs."""
Filled: TypeAlias = tuple[bool, ...]
"""For each suit, it says whether a run has its card at some index."""

_ENOUGH = 3
_HIGH_ACE = len(RUN_ORDER) - 1


def arrange(cards: Cards, melds: Sequence[Cards]) -> list[Meld | LayOff] | None:
    """Returns steps that put down exactly these cards, given the melds on the table; or None."""
    on_table = {place for meld in melds if is_run(meld) for place in _places(meld)}
    open_sets = {m[0][0]: n for n, m in enumerate(melds, 1) if not is_run(m) and len(m) == 3}

    def splits(index: int, high_aces: Cards) -> Iterator[tuple[Cards, Cards, Cards]]:
        """Yields ways to share a rank's cards between a set, the runs, and the top aces."""
        if index == _HIGH_ACE:
            yield (), high_aces, ()
            return
        same = tuple(card for card in cards if card[0] == RUN_ORDER[index])
        for in_set in _subsets(same, (0, 3, 4, 1) if RUN_ORDER[index] in open_sets else (0, 3, 4)):
            free = without(same, in_set)
            for high in _subsets(free, range(5)) if index == 0 else [high_aces]:
                yield in_set, without(free, high), high

    @cache
    def ways(index: int, high_aces: Cards) -> list[tuple[Cards, Cards, Cards, Filled]]:
        """They are worked out once, as a player can ask for the slowest search again and again."""
        return [
            (in_set, in_runs, high, filled(index, in_runs))
            for in_set, in_runs, high in splits(index, high_aces)
        ]

    def filled(index: int, in_runs: Cards) -> Filled:
        return tuple(RUN_ORDER[index] + s in in_runs or (index, s) in on_table for s in SUITS)

    @cache
    def search(index: int, lengths: tuple[int, ...], high_aces: Cards) -> Plan | None:
        if index > _HIGH_ACE:
            return None if _grow(lengths, (False,) * len(SUITS)) is None else ()
        for in_set, in_runs, high, going_on in ways(index, high_aces):
            grown = _grow(lengths, going_on)
            if grown is not None and (above := search(index + 1, grown, high)) is not None:
                return ((in_set, in_runs), *above)
        return None

    if (plan := search(0, (0,) * len(SUITS), ())) is None:
        return None
    steps: list[Meld | LayOff] = [
        Meld(in_set) if len(in_set) > 1 else LayOff(in_set[0], open_sets[in_set[0][0]])
        for in_set, _ in plan
        if in_set
    ]
    new = {(index, card[1]) for index, (_, in_runs) in enumerate(plan) for card in in_runs}
    return steps + _run_steps(new, on_table, melds)


def _places(run: Cards) -> list[Place]:
    start = RUN_ORDER.index(run[0][0])
    return [(start + offset, card[1]) for offset, card in enumerate(run)]


def _subsets(cards: Cards, sizes: Sequence[int]) -> Iterator[Cards]:
    for size in sizes:
        yield from combinations(cards, size)


@cache
def _grow(lengths: tuple[int, ...], filled: Filled) -> tuple[int, ...] | None:
    """Returns None if a run would stop short."""
    pairs = list(zip(lengths, filled, strict=True))
    if any(0 < length < _ENOUGH and not goes_on for length, goes_on in pairs):
        return None
    return tuple(min(length + 1, _ENOUGH) if goes_on else 0 for length, goes_on in pairs)


def _run_steps(
    new: set[Place], on_table: set[Place], melds: Sequence[Cards]
) -> list[Meld | LayOff]:
    steps: list[Meld | LayOff] = []
    extensions: list[str] = []
    for suit in SUITS:
        line = [(index, suit) for index in range(len(RUN_ORDER))]
        for _, group in groupby(line, key=(new | on_table).__contains__):
            stretch = list(group)
            cards = tuple(RUN_ORDER[index] + suit for index, _ in stretch if (index, suit) in new)
            if on_table.intersection(stretch):
                extensions += cards
            elif cards:
                steps.append(Meld(cards))
    runs = {number: meld for number, meld in enumerate(melds, 1) if is_run(meld)}
    while extensions:
        card, number, longer = next(
            (card, number, longer)
            for card in extensions
            for number, run in runs.items()
            if (longer := as_meld((*run, card)))
        )
        extensions.remove(card)
        runs[number] = longer
        steps.append(LayOff(card, number))
    return steps
