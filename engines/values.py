"""The small types that engines, the service and adapters all speak in."""

from collections.abc import Iterable, Mapping, Sequence
from enum import Enum, StrEnum
from itertools import compress, count
from typing import Annotated, ClassVar, NewType, TypeAlias

from attrs import field, frozen

GameId = NewType("GameId", int)
PlayerId = NewType("PlayerId", int)
Seat = NewType("Seat", int)
Version = NewType("Version", int)
"""A version is how many events a game has."""

Names: TypeAlias = Mapping[Seat, str]
BitSet: TypeAlias = Annotated[int, "bit set"]
"""It keeps small numbers as the bits of one. JSON, with its short integers, gets a list."""


class Audience(Enum):
    """An audience looks at a game without a seat in it."""

    WATCHER = "watcher"
    HINDSIGHT = "hindsight"
    """Anyone has it once the game is over: nothing is hidden any more."""


Viewer: TypeAlias = Seat | Audience


@frozen
class Event:
    """Something that happened in a game.

    It is stored under `tag`, so the class may be renamed. A change to its fields that old
    events do not fit raises `revision` and adds a step to `Rules.upcasts`.
    """

    tag: ClassVar[str]
    revision: ClassVar[int] = 1


@frozen
class Command:
    """Something that a seat asks to do. The browser names it by `tag`."""

    tag: ClassVar[str]


@frozen
class Resign(Command):
    """It forfeits any game, or gives up a seat in its lobby."""

    tag = "resign"


@frozen
class TakeBack(Command):
    """In any game against the computer, it undoes one's last move and what followed it."""

    tag = "take_back"


class Code(StrEnum):
    """What sort of refusal it is. Adapters choose a status by it."""

    INVALID = "invalid"
    SIGNED_OUT = "signed_out"
    FORBIDDEN = "forbidden"
    NOT_FOUND = "not_found"
    STALE = "stale"
    TOO_MANY = "too_many"
    DAMAGED = "damaged"


@frozen
class Refusal:
    """A no. `reason` is for the player who asked, and tells them nothing that is hidden."""

    reason: str
    code: Code = field(default=Code.INVALID, eq=False)


Decision: TypeAlias = Sequence[Event] | Refusal


def seat_of(viewer: Viewer) -> Seat | None:
    return None if isinstance(viewer, Audience) else viewer


def may_see(viewer: Viewer, *owners: Seat) -> bool:
    """Says whether the viewer may know what only these seats know."""
    return viewer is Audience.HINDSIGHT or viewer in owners


def next_after(seat: Seat, among: Iterable[Seat]) -> Seat:
    """Goes round the table; `seat` itself need not be among them."""
    return min(among, key=lambda other: (other <= seat, other))


def plural(count: int, noun: str) -> str:
    return f"{count} {noun}{'' if abs(count) == 1 else 's'}"


NOT_STARTED = Refusal("The game has not started.")
GAME_OVER = Refusal("The game is over.")
NOT_YOUR_TURN = Refusal("It is not your turn.")


_DIGITS = bytes.maketrans(b"01", b"\0\1")


def members(bits: BitSet) -> list[int]:
    """Lists them in ascending order.

    Every board sent to a browser comes this way, so the loop is in C.
    """
    return list(compress(count(), bin(bits)[:1:-1].encode().translate(_DIGITS)))
