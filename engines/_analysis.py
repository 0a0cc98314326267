"""Judging the decisions of a game that is over, by the `Analyst` that its rules supply."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Protocol

from engines import referee, takebacks
from engines._judgement import Judgement, Mark
from engines.contract import AnyRules, Game
from engines.values import Event, Refusal, Seat


class Judged(Protocol):
    """A judgement, fresh or as it was stored."""

    @property
    def seat(self) -> Seat: ...
    @property
    def loss(self) -> float: ...
    @property
    def mark(self) -> Mark | None: ...
    @property
    def forced(self) -> bool: ...
    @property
    def luck(self) -> float | None: ...


@dataclass(frozen=True)
class Performance:
    """What one seat's decisions add up to."""

    seat: Seat
    decisions: int
    """Forced ones are not counted."""
    loss: float
    error_rate: float | None
    luck: float | None
    marks: dict[Mark, int]


def why_not(rules: AnyRules, game: Game[Any]) -> Refusal | None:
    """Says why this game can never be analysed here, over or not."""
    if rules.analyst is None:
        return Refusal(f"{rules.title} has no analysis.")
    if missing := rules.analyst.missing():
        return Refusal(missing)
    return rules.analyst.refuses(game.play)


def judgements(
    rules: AnyRules, events: Sequence[Event], after: int = 0
) -> Iterator[tuple[int, Judgement]]:
    """Yields each decision that stands, with its event's version.

    The work is done as they are drawn.
    """
    assert rules.analyst is not None
    stands = set(map(id, takebacks.standing(events)))
    game = referee.unopened(rules)
    for version, event in enumerate(events, 1):
        wanted = version > after and id(event) in stands
        if wanted and (judgement := rules.analyst.judge(game.play, event)):
            yield version, judgement
        game = referee.evolve(rules, game, event)


def performance(seat: Seat, judged: Iterable[Judged], scale: float = 1) -> Performance:
    own = [each for each in judged if each.seat == seat]
    decisions, loss = sum(not each.forced for each in own), sum(each.loss for each in own)
    luck = [each.luck for each in own if each.luck is not None]
    return Performance(
        seat,
        decisions,
        round(loss, 3),
        round(scale * loss / decisions, 2) if decisions else None,
        round(sum(luck), 3) if luck else None,
        {mark: sum(each.mark == mark for each in own) for mark in Mark},
    )
