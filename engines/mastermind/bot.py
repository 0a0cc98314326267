"""A solver that guesses a code which fits every answer so far."""

from itertools import product
from random import Random

from engines.mastermind.model import Code, Guess
from engines.mastermind.pegs import count_pegs
from engines.mastermind.view import View

_MOST_CODES_LISTED = 5_000
_PEGS_COMPARED_IN_A_SEARCH = 100_000


def choose(view: View, rng: Random) -> Guess | None:
    if not view.may_guess:
        return None
    colours, length = view.options.colours, view.options.length
    if colours**length > _MOST_CODES_LISTED:
        return Guess(_search(view, rng))
    codes = list(product(range(colours), repeat=length))
    rng.shuffle(codes)
    return Guess(next(code for code in codes if not _misfit(view, code)))


def hint(view: View, rng: Random) -> Guess | None:
    return None if view.options.ranked else choose(view, rng)


def _misfit(view: View, code: Code) -> int:
    misfit = 0
    for attempt in view.attempts:
        perfect, partial = count_pegs(code, attempt.pegs)
        misfit += abs(perfect - attempt.perfect)
        misfit += abs(perfect + partial - attempt.perfect - attempt.partial)
    return misfit


def _search(view: View, rng: Random) -> Code:
    """Climb toward a code that fits, and settle for the nearest when the effort is spent."""
    colours, length = view.options.colours, view.options.length
    best = tuple(rng.randrange(colours) for _ in range(length))
    least = _misfit(view, best)
    for _ in range(_PEGS_COMPARED_IN_A_SEARCH // (length * (len(view.attempts) + 1))):
        if not least:
            break
        code, here, there = list(best), rng.randrange(length), rng.randrange(length)
        code[here], code[there] = code[there], rng.choice((code[here], rng.randrange(colours)))
        if (misfit := _misfit(view, tuple(code))) <= least:
            best, least = tuple(code), misfit
    return best
