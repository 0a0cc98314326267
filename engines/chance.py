"""Dice and shuffles that follow from a game's secret seed, so that anyone can check them later.

Each draw has a name, such as `deal 3`, and depends on nothing but the seed and that name. So
deciding a move again, or after a takeback, gives the same draw. docs/security.md is the contract.
"""

import hashlib
import hmac
from collections.abc import Sequence
from dataclasses import dataclass, field
from random import Random
from typing import NoReturn, Protocol, TypeVar

T = TypeVar("T")

SEED_BYTES = 32


@dataclass(frozen=True)
class Fairness:
    commitment: str
    """It is the SHA-256 of the seed's bytes, in hex."""
    seed: str | None = field(repr=False)
    """It is in hex, and None for all until the game is over: it gives away every card and roll."""

    @classmethod
    def of(cls, seed: bytes) -> "Fairness":
        return cls(hashlib.sha256(seed).hexdigest(), seed.hex())


class Draw(Protocol):
    """The part of `Random` that a game with a seed may use."""

    def randrange(self, stop: int, /) -> int: ...

    def randint(self, low: int, high: int, /) -> int: ...

    def choice(self, among: Sequence[T], /) -> T: ...

    def sample(self, among: Sequence[T], count: int, /) -> list[T]: ...


def draw(rng: Random, *name: str | int) -> Draw:
    """Returns the chance for one deal or throw.

    Name it by a count that no player can vary at will.
    """
    return _SeededDraw(rng.secret, " ".join(map(str, name))) if isinstance(rng, Seeded) else rng


class Seeded(Random):
    """What the rules are given as `rng` in a game that has a seed. It works only through `draw`."""

    def __init__(self, secret: str) -> None:
        self.secret = secret

    def random(self) -> NoReturn:
        raise TypeError("a game with a seed takes its chance from engines.chance.draw")

    def getrandbits(self, k: int, /) -> NoReturn:
        self.random()


class _SeededDraw:
    def __init__(self, seed: str, name: str) -> None:
        self._key, self._name, self._count = bytes.fromhex(seed), name, 0

    def randrange(self, stop: int, /) -> int:
        digest = hmac.digest(self._key, f"{self._name}:{self._count}".encode(), "sha256")
        self._count += 1
        # With 256 bits, the remainder's bias is too small ever to be seen.
        return int.from_bytes(digest, "big") % stop

    def randint(self, low: int, high: int, /) -> int:
        return low + self.randrange(high - low + 1)

    def choice(self, among: Sequence[T], /) -> T:
        return among[self.randrange(len(among))]

    def sample(self, among: Sequence[T], count: int, /) -> list[T]:
        left = list(among)
        return [left.pop(self.randrange(len(left))) for _ in range(count)]
