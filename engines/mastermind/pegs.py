"""Comparing a guess with a code."""

from engines.mastermind.model import Code


def count_pegs(code: Code, guess: Code) -> tuple[int, int]:
    """Counts the pegs of a right colour in the right place, and the further ones in a wrong one."""
    perfect = sum(a == b for a, b in zip(code, guess, strict=True))
    shared = sum(min(code.count(colour), guess.count(colour)) for colour in set(guess))
    return perfect, shared - perfect
