"""Finds leaks by playing twins of a game, which differ from it in one draw or in one move.

A viewer whose view is the same in both may not know which of the two they are in. Whatever else
would tell them, an event or a refusal, is a leak. So is a view that shows what was told to another.
"""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from random import Random
from typing import Any, TypeAlias

from attrs import define, frozen

from engines import referee
from engines._codec import to_json
from engines.contract import AnyRules, Game
from engines.testing._log import Fault, called
from engines.values import Audience, Command, Decision, Event, Refusal, Seat, Viewer

Action: TypeAlias = Callable[[Game[Any], Random], Decision]

_MOST_TWINS = 4
_LONGEST_LIFE = 60
_TRIES_AT_A_DRAW = 8


class Chance(Random):
    """It counts its draws, and can make one of them fall otherwise while the rest stay the same."""

    def __init__(self, seed: int, changed: int | None = None) -> None:
        super().__init__(seed)
        self.draws, self._changed = 0, changed

    def random(self) -> float:
        self.draws += 1
        value = super().random()
        return Random(value).random() if self.draws == self._changed else value


@frozen
class Outcome:
    """The events of one step, and the game after each."""

    rules: AnyRules
    before: Game[Any]
    events: Sequence[Event]
    games: Sequence[Game[Any]]

    @classmethod
    def of(cls, rules: AnyRules, before: Game[Any], events: Sequence[Event]) -> "Outcome":
        game = before
        games = [game := referee.evolve(rules, game, event) for event in events]
        return cls(rules, before, events, games)

    @property
    def game(self) -> Game[Any]:
        return self.games[-1] if self.games else self.before

    def views(self, viewer: Viewer) -> list[Any]:
        return [self.rules.view(game, viewer) for game in self.games]

    def told(self, viewer: Viewer) -> list[Event]:
        return [referee.reveal(self.rules, event, viewer) for event in self.events]

    def ends_a_round(self) -> bool:
        """Says whether it is the last of moves made at once, which may reveal the others."""
        rules, before = self.rules, self.before.play
        if rules.turn is None or isinstance(rules.turn(before), int | None):
            return False
        return len(referee.waiting_for(rules, self.before)) == 1

    def unaffected(self) -> set[Seat]:
        """Returns the seats from which all of it is sealed."""
        steps = zip((self.before, *self.games), self.events, self.games, strict=False)
        seats = [set(referee.unaffected(self.rules, *step)) for step in steps]
        return set.intersection(*seats) if seats else set()


@define
class _Twin:
    game: Game[Any]
    unaware: list[Viewer]
    """These viewers cannot tell it from the real game."""
    age: int = 0
    suspicion: Fault | None = None
    """An event has told a viewer more than their view. It is a leak if it ever comes to matter."""


class Twins:
    def __init__(self) -> None:
        self._twins: list[_Twin] = []

    def follow(self, real: Outcome, action: Action, seed: int) -> None:
        """Take the real game's step in each twin."""
        self._twins = [
            twin
            for twin in self._twins
            if twin.age < _LONGEST_LIFE and _advance(twin, real, action(twin.game, Chance(seed)))
        ]

    def vary_chance(self, real: Outcome, action: Action, seed: int, draws: int) -> None:
        for changed in Random(seed).sample(range(1, draws + 1), min(draws, _TRIES_AT_A_DRAW)):
            self._branch(real, action(real.before, Chance(seed, changed)))

    def vary_move(self, real: Outcome, decision: Sequence[Event]) -> None:
        """`decision` is for another move that the seat might have made."""
        other = Outcome.of(real.rules, real.before, decision)
        if other.game.play != real.game.play:
            _check_sealing(real, other)
            self._branch(real, decision)

    def check_refusals(self, rules: AnyRules, game: Game[Any], seat: Seat, move: Command) -> None:
        for twin in self._twins:
            if seat in twin.unaware:
                ours, theirs = (
                    referee.play(rules, each, seat, move, Random(0)) for each in (game, twin.game)
                )
                if isinstance(ours, Refusal) and isinstance(theirs, Refusal) and ours != theirs:
                    detail = _contrast(f"For {move!r}, seat {seat} is told", [ours], [theirs])
                    raise Fault("a refusal leaks what the view hides", detail)

    def _branch(self, real: Outcome, decision: Decision) -> None:
        twin = _Twin(real.before, [*real.game.table.seats, Audience.WATCHER])
        if _advance(twin, real, decision):
            self._twins = [*self._twins, twin][-_MOST_TWINS:]


def _advance(twin: _Twin, real: Outcome, decision: Decision) -> bool:
    """Returns whether the twin can still show anything."""
    if isinstance(decision, Refusal):
        return False
    other = Outcome.of(real.rules, twin.game, decision)
    twin.game, twin.age = other.game, twin.age + 1
    if other.game.play == real.game.play or other.game.table != real.game.table:
        return False
    unaware = []
    for viewer in twin.unaware:
        told, otherwise = real.told(viewer), other.told(viewer)
        if real.views(viewer) != other.views(viewer):
            if told == otherwise:
                _check_view(real, other, viewer)
        elif told == otherwise:
            unaware.append(viewer)
        elif twin.suspicion is None:
            detail = _contrast(f"With the same view, {called(viewer)} is told", told, otherwise)
            advice = "Hide it in `reveal`; or, if they may know it, show it in their view too."
            twin.suspicion = Fault("`reveal` leaks what the view hides", f"{detail}\n{advice}")
    twin.unaware = unaware
    if twin.suspicion is None:
        return bool(unaware)
    if any(real.views(v) != other.views(v) for v in (*real.game.table.seats, *Audience)):
        raise twin.suspicion
    return True


def _check_view(real: Outcome, other: Outcome, viewer: Viewer) -> None:
    """The viewer was told the same in both games, and yet sees a difference."""
    if real.game.table.over or real.ends_a_round():
        return
    views = real.views(viewer)[-1:], other.views(viewer)[-1:]
    seen = _difference(*views)
    for owner in real.game.table.seats:
        secret = _difference(real.told(owner), other.told(owner))
        if all(part and part <= whole for part, whole in zip(secret, seen, strict=True)):
            detail = _contrast(f"Told the same events, {called(viewer)} sees", *views)
            raise Fault("a view leaks what `reveal` tells only another seat", detail)


def _check_sealing(real: Outcome, other: Outcome) -> None:
    """Those who are told the same of two moves made in secret must see the same."""
    if sealed_from := real.unaffected() & other.unaffected():
        viewers: list[Viewer] = [*sorted(sealed_from), Audience.WATCHER]
        for viewer in viewers:
            ours, theirs = real.views(viewer), other.views(viewer)
            if ours != theirs and real.told(viewer) == other.told(viewer):
                detail = _contrast(
                    f"Told the same of the move, {called(viewer)} sees", ours, theirs
                )
                raise Fault("a view leaks a sealed move", detail)


def _difference(ours: Sequence[Any], theirs: Sequence[Any]) -> tuple[Counter[str], Counter[str]]:
    """Returns the values, such as cards, that only the one has, and those only the other has."""
    first, second = (Counter(_leaves([to_json(x) for x in each])) for each in (ours, theirs))
    return first - second, second - first


def _leaves(value: Any) -> Iterator[str]:
    if isinstance(value, dict | list):
        for each in value.values() if isinstance(value, dict) else value:
            yield from _leaves(each)
    else:
        yield repr(value)


def _contrast(lead: str, ours: Sequence[object], theirs: Sequence[object]) -> str:
    pairs = (pair for pair in zip(ours, theirs, strict=False) if pair[0] != pair[1])
    one, another = next(pairs, (ours, theirs))
    return f"{lead}\n  {one!r}\nor, if what is hidden were otherwise,\n  {another!r}"
