"""Sets of codes as the bits of one integer, so that a guess is compared with all at once."""

from collections.abc import Iterable, Iterator
from functools import lru_cache

from engines.mastermind.model import Code


class Codes:
    """Code number n has the digits of n as its pegs, in the base of the number of colours."""

    def __init__(self, colours: int, length: int) -> None:
        self.colours, self.length, self.count = colours, length, colours**length
        self.all: int = (1 << self.count) - 1
        self._holding = [
            [first << colour * colours**place for colour in range(colours)]
            for place, first in enumerate(map(self._with_the_first_colour, range(length)))
        ]
        self._at_least: dict[int, list[int]] = {}

    def code(self, number: int) -> Code:
        return tuple(number // self.colours**place % self.colours for place in range(self.length))

    def answers(self, guess: Code, among: int) -> Iterator[tuple[tuple[int, int], int]]:
        """Yields each count of perfect and partial pegs that the guess may get, with its codes."""
        known = [(place, peg) for place, peg in enumerate(guess) if peg < self.colours]
        in_place = _tally(among, (self._holding[place][peg] for place, peg in known))
        anywhere = _tally(
            among, (self._repeating(peg)[guess[:place].count(peg)] for place, peg in known)
        )
        for perfect, placed in enumerate(in_place):
            for partial, shared in enumerate(anywhere[perfect:] if placed else ()):
                if codes := placed & shared:
                    yield (perfect, partial), codes

    def _repeating(self, colour: int) -> list[int]:
        """Returns the codes that have the colour at least once, at least twice, and so on."""
        if colour not in self._at_least:
            sets = _tally(self.all, (place[colour] for place in self._holding))
            for times in reversed(range(self.length)):
                sets[times] |= sets[times + 1]
            self._at_least[colour] = sets[1:]
        return self._at_least[colour]

    def _with_the_first_colour(self, place: int) -> int:
        run: int = self.colours**place
        period = "0" * run * (self.colours - 1) + "1" * run
        return int(period * (self.count // len(period)), 2)


@lru_cache(maxsize=1)
def codes_of(colours: int, length: int) -> Codes:
    return Codes(colours, length)


def _tally(among: int, sets: Iterable[int]) -> list[int]:
    """Returns the codes that are in none of the sets, in just one, in just two, and so on."""
    exactly = [among]
    for each in sets:
        within = [codes & each for codes in exactly]
        exactly = [
            (codes ^ gone) | come
            for codes, gone, come in zip([*exactly, 0], [*within, 0], [0, *within], strict=True)
        ]
    return exactly
