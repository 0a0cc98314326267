"""How many codes each guess left, and how many the best guess would have left.

The best guess leaves the fewest to search on average over the codes that still fit, since the
player could not know which of them was set.
"""

from collections.abc import Sequence
from functools import lru_cache
from math import log
from random import Random

from engines._judgement import Analyst, Judgement, mark_for
from engines.mastermind._codes import Codes, codes_of
from engines.mastermind.model import PLAYER, Code, Guess, Guessed, Options, State
from engines.mastermind.pegs import count_pegs
from engines.mastermind.view import spell
from engines.values import Event, Refusal, members

MOST_CODES = 2**20
_EFFORT = 4 * 10**9
"""So many bits are compared for each guess that is judged, which takes a second or two."""
_BITS_OF_OVERHEAD = 8_000
_MARKS = (1.25, 1.6, 2.5)
"""These are ratios, since ten codes too many are nothing at first and a disaster later."""


def refuses(state: State) -> Refusal | None:
    if state.options.colours**state.options.length <= MOST_CODES:
        return None
    return Refusal(f"A game with more than {MOST_CODES:,} possible codes cannot be analysed.")


def judge(state: State, event: Event) -> Judgement | None:
    if not isinstance(event, Guessed):
        return None
    codes = codes_of(state.options.colours, state.options.length)
    fitting = _fitting(state.options, state.attempts)
    rivals, exact = _rivals(codes, fitting)
    best = min([event.pegs, *rivals], key=lambda guess: _expected(codes, guess, fitting))
    expected, fewest = (_expected(codes, guess, fitting) for guess in (event.pegs, best))
    left, best_left = (
        _narrowed(codes, fitting, guess, count_pegs(state.code, guess)).bit_count()
        for guess in (event.pegs, best)
    )
    text = f"{spell(event.pegs)} {_outcome(event.pegs == state.code, left, 'finds', 'leaves')}"
    if best == event.pegs:
        text += ". No better guess was found." if not exact else ", and no guess was better."
    else:
        outcome = _outcome(best == state.code, best_left, "found", "left")
        text += (
            f". {spell(best)} was better: on average it leaves {fewest:,.1f} to search, not"
            f" {expected:,.1f}, and here it would have {outcome}."
        )
    return Judgement(
        seat=PLAYER,
        played=Guess(event.pegs),
        best=Guess(best),
        loss=round(expected - fewest, 2),
        mark=mark_for((expected + 0.5) / (fewest + 0.5), _MARKS),
        forced=False,
        exact=exact,
        value=left,
        lead=round(1 - log(left) / log(codes.count), 3),
        text=text,
        figures={
            "left": left,
            "best_left": best_left,
            "expected": round(expected, 2),
            "best_expected": round(fewest, 2),
        },
    )


def _outcome(solved: bool, left: int, find: str, leave: str) -> str:
    return f"{find} the code" if solved else f"{leave} {left:,} code{'s' * (left > 1)}"


@lru_cache(maxsize=4)
def _fitting(options: Options, attempts: Sequence[Guessed]) -> int:
    codes = codes_of(options.colours, options.length)
    if not attempts:
        return codes.all
    last = attempts[-1]
    before = _fitting(options, attempts[:-1])
    return _narrowed(codes, before, last.pegs, (last.perfect, last.partial))


def _narrowed(codes: Codes, fitting: int, guess: Code, answer: tuple[int, int]) -> int:
    return next(those for pegs, those in codes.answers(guess, fitting) if pegs == answer)


def _expected(codes: Codes, guess: Code, fitting: int) -> float:
    """Returns the mean number of codes still to search. A guess that is right leaves none."""
    answers = codes.answers(guess, fitting)
    sizes = [those.bit_count() for (perfect, _), those in answers if perfect < codes.length]
    return sum(size * size for size in sizes) / fitting.bit_count()


def _rivals(codes: Codes, fitting: int) -> tuple[list[Code], bool]:
    """Returns the guesses to compare with, fitting ones first, and whether none can be better."""
    fit = members(fitting)
    if len(fit) <= 2:
        return list(map(codes.code, fit)), True
    most = _EFFORT // ((codes.count + _BITS_OF_OVERHEAD) * 5 * codes.length**2)
    if codes.count <= most:
        return list(map(codes.code, [*fit, *members(codes.all ^ fitting)])), True
    rng, half = Random(0), most // 2 + 1
    numbers = rng.sample(fit, min(half, len(fit))) + rng.sample(range(codes.count), half)
    return list(map(codes.code, numbers)), False


ANALYST = Analyst(judge=judge, unit="codes", rate_unit="codes a guess", refuses=refuses)
