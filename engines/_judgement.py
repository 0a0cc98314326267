"""What a game supplies so that it can be analysed once it is over."""

from collections.abc import Callable, Sequence
from enum import StrEnum
from typing import Generic, TypeVar

from attrs import frozen

from engines.values import Command, Event, Refusal, Seat

State = TypeVar("State")


class Mark(StrEnum):
    INACCURACY = "inaccuracy"
    MISTAKE = "mistake"
    BLUNDER = "blunder"


def mark_for(loss: float, thresholds: tuple[float, float, float]) -> Mark | None:
    """The thresholds are the least loss that earns each mark, mildest first."""
    earned = [mark for mark, least in zip(Mark, thresholds, strict=True) if loss >= least]
    return earned[-1] if earned else None


@frozen(kw_only=True)
class Judgement:
    """An analyst's opinion of one decision."""

    seat: Seat
    played: Command
    best: Command
    """It is the move that was played, unless another was better."""
    loss: float
    """It says how much worse `played` is than `best`, in the analyst's unit."""
    mark: Mark | None
    forced: bool
    """There was no choice, so it is no part of an error rate."""
    exact: bool
    """The loss is proven, and no estimate."""
    value: float
    """It says how the game stands afterwards, for seat 0 and in the game's own measure."""
    lead: float
    """It says the same for a graph: from -1, where seat 0 has lost, to 1, where it has won."""
    text: str
    """These sentences say all this. They name nobody, so they can be stored."""
    luck: float | None = None
    """It is what the throw before the move gave the seat, beyond an average throw."""
    figures: dict[str, float] | None = None
    """These are any further figures that this game has to tell."""


@frozen(kw_only=True)
class Analyst(Generic[State]):
    judge: Callable[[State, Event], Judgement | None]
    """It is given each event with the state before it, and answers for those that were decisions.

    It must be a module's function, so that a worker process can run it, and take seconds at most.
    """
    unit: str
    """It is the plural of what a loss is counted in."""
    rate_unit: str
    """These are the words that follow an error rate."""
    rate_scale: float = 1
    """An error rate is the mean loss, times this."""
    revision: int = 1
    """Raising it lets the analyses that are stored be made again."""
    missing: Callable[[], str | None] = lambda: None
    """If it needs an engine that is not installed, this gives a sentence that says so."""
    refuses: Callable[[State], Refusal | None] = lambda state: None
    """It says why a game is beyond it."""
    plays_on: bool = False
    """Nothing is hidden, so a new game against the computer may begin from any position."""
    consequences: Sequence[type[Event]] = ()
    """These events follow from a move without a choice. No game begins just before one."""
