"""Mastermind's commands, events and state."""

from typing import TypeAlias

from attrs import frozen

from engines.values import Command, Event, Seat

Code: TypeAlias = tuple[int, ...]

PLAYER = Seat(0)
COLOURS, LENGTHS, MAX_ATTEMPTS = range(2, 257), range(1, 65), range(1, 257)
PEGS = range(0x10000)
"""It is what a guess may hold. A peg beyond the game's colours is just wrong."""


@frozen
class Options:
    colours: int = 6
    length: int = 4
    max_attempts: int = 12
    ranked: bool = True
    mode: int = 1
    """It is the client's own label for the game. It changes nothing."""

    @property
    def difficulty(self) -> dict[str, int]:
        """Returns what a run must keep the same."""
        return {"colours": self.colours, "length": self.length, "max_attempts": self.max_attempts}


@frozen
class Guess(Command):
    tag = "guess"
    pegs: Code


@frozen
class CodeSet(Event):
    tag = "code_set"
    options: Options
    code: Code | None
    """It is None for those who may not see it."""


@frozen
class Guessed(Event):
    tag = "guessed"
    pegs: Code
    perfect: int
    partial: int


@frozen
class State:
    options: Options = Options()
    code: Code = ()
    attempts: tuple[Guessed, ...] = ()
