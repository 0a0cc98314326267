"""A game's clock as a pure value, told the time from outside. Times are whole milliseconds."""

import re
from collections.abc import Callable, Collection, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Any

from attrs import evolve, field, frozen, validators

from engines.values import Seat, plural

NO_CLOCK = "none"
_UNITS = {"d": 86_400_000, "h": 3_600_000, "m": 60_000, "s": 1000, "ms": 1}
_SECONDS_IN = {"day": 86_400, "hour": 3600, "minute": 60, "second": 1}
_DURATION = r"([0-9]{1,12})(ms|[smhd])"
_CONTROL = re.compile(rf"{_DURATION}(?:/turn|\+{_DURATION})")
_POSSIBLE: Callable[[Any, Any, int], object] = validators.in_(range(2**53))
_LEAST_AFTER_TAKEBACK = 10_000
"""Giving back increments must not lose the game for whoever has already spent them."""


@frozen
class Control:
    """How much time there is: `5m+3s` is a bank with an increment, `5m/turn` is for each turn."""

    time: int
    increment: int | None = None

    @property
    def slow(self) -> bool:
        """A slow clock runs whoever is connected; a live one only while a player is there."""
        return max(self.time, self.increment or 0) >= _UNITS["h"]

    def __str__(self) -> str:
        rest = "/turn" if self.increment is None else f"+{_written(self.increment)}"
        return _written(self.time) + rest


@lru_cache(maxsize=256)
def control_of(written: str) -> Control | None:
    """Reads what `str` gives. Raises ValueError."""
    if written == NO_CLOCK:
        return None
    if not (match := _CONTROL.fullmatch(written)):
        raise ValueError("not a clock")
    increment = int(match[3]) * _UNITS[match[4]] if match[3] else None
    return Control(int(match[1]) * _UNITS[match[2]], increment)


def _all_possible(timing: object, attribute: object, pairs: Iterable[tuple[Seat, int]]) -> None:
    for _, time in pairs:
        _POSSIBLE(timing, attribute, time)


@frozen
class Timing:
    """A press of the clock. It is stored with the event that ends a turn or begins the first."""

    spent: int = field(validator=_POSSIBLE)
    left: int = field(validator=_POSSIBLE)
    """It is the time left to the seat whose turn it was."""
    next: Seat | None
    at: int = field(validator=_POSSIBLE)
    """It is the service's uptime, which is the only time that a player can be charged."""
    others: tuple[tuple[Seat, int], ...] = field(default=(), validator=_all_possible)
    """These are any further seats whose time has changed, with what each has now."""
    also_next: tuple[Seat, ...] = ()
    """These are the seats that are on turn together with `next`."""
    going_on: tuple[Seat, ...] = ()
    """These seats are on turn now, and their turn began before this press."""


@dataclass(frozen=True)
class Reading:
    """A clock as players are shown it."""

    control: str
    remaining: dict[Seat, float]
    """The times are in seconds."""
    running: Seat | None
    """It says whose time is running down: the lowest seat, if there are several."""
    running_seats: tuple[Seat, ...] = ()
    """These are all the seats whose time is running down."""
    paused_seats: tuple[Seat, ...] = ()
    """These seats are on holiday."""


@frozen
class Clock:
    """Each press charges every seat on turn, so one stopwatch serves however many there are."""

    control: Control
    times: Mapping[Seat, int] = field(factory=dict)
    """It has the times of the seats that have had a turn."""
    seat: Seat | None = None
    """It says whose turn it is: the lowest, if several are on turn."""
    turn: int = 0
    """It says how many presses there have been."""
    began: int = 0
    also: tuple[Seat, ...] = ()
    """These are the seats that are on turn together with `seat`."""
    going_on: tuple[Seat, ...] = ()
    """These seats are on turn, and their turn began before the last press."""
    used: Mapping[Seat, int] = field(factory=dict)
    """It is what each seat has spent in all. It is counted only where there is an increment."""

    @property
    def seats(self) -> tuple[Seat, ...]:
        """Returns all the seats on turn, by number, but for those who are on holiday."""
        return () if self.seat is None else (self.seat, *self.also)

    @property
    def starting(self) -> list[Seat]:
        """Returns the seats on turn whose clocks the last press started."""
        return [seat for seat in self.seats if seat not in self.going_on]

    def left(self, seat: Seat) -> int:
        """Returns a seat's time; for one on turn, that is as of the last press."""
        return self.times.get(seat, self.control.time)

    @property
    def deadline(self) -> int | None:
        """Returns the uptime at which a slow clock runs out for the first seat."""
        if not self.control.slow or self.seat is None:
            return None
        return self.began + min(map(self.left, self.seats))

    def reading(
        self,
        seats: Iterable[Seat],
        spent: int = 0,
        *,
        running: bool = False,
        paused: Iterable[Seat] = (),
    ) -> Reading:
        on_turn = self.seats
        times = {seat: self.left(seat) - (spent if seat in on_turn else 0) for seat in seats}
        remaining = {seat: max(time, 0) / 1000 for seat, time in sorted(times.items())}
        first, every = (self.seat, on_turn) if running else (None, ())
        return Reading(str(self.control), remaining, first, every, tuple(paused))

    def press(self, spent: int, following: Seat | None, at: int, *, plays_on: bool) -> Timing:
        """It does what `hand_over` does, where one seat's turn passes to one seat."""
        had = 0 if self.seat is None else self.left(self.seat)
        spent = min(spent, had)
        if self.seat is None or not plays_on:
            return Timing(spent, had - spent, following, at)
        increment = self.control.increment
        left = self.control.time if increment is None else had - spent + increment
        return Timing(spent, left, following, at)

    def hand_over(
        self,
        spent: int,
        following: Sequence[Seat],
        at: int,
        *,
        earning: Collection[Seat],
        going_on: Sequence[Seat] = (),
        back_to: "Clock | None" = None,
    ) -> Timing:
        """Charge the seats on turn, and put `following` on turn.

        Those in `earning` have finished a turn and play on. `back_to` is the clock as it stood at a
        move that is taken back: every increment since then is given back, and none is earned.
        """
        had = {seat: self.left(seat) for seat in self.seats}
        spent = min(spent, max(had.values(), default=0))
        times = {seat: max(0, time - spent) for seat, time in had.items()}
        increment = self.control.increment
        if back_to is not None and increment:
            for seat, earned in self.earned_since(back_to).items():
                now = times.get(seat, self.left(seat))
                times[seat] = max(now - earned, min(now, back_to.left(seat), _LEAST_AFTER_TAKEBACK))
        else:
            for seat in earning:
                now = times.get(seat, self.left(seat))
                times[seat] = self.control.time if increment is None else now + increment
        left = 0 if self.seat is None else times.pop(self.seat)
        first, others = following[0] if following else None, tuple(times.items())
        return Timing(spent, left, first, at, others, tuple(following[1:]), tuple(going_on))

    def earned_since(self, earlier: "Clock") -> dict[Seat, int]:
        """Returns the increments of each seat that has had any."""
        if not self.control.increment:
            return {}
        earned = {seat: self._granted(seat) - earlier._granted(seat) for seat in self.times}
        return {seat: time for seat, time in earned.items() if time > 0}

    def after(self, timing: Timing) -> "Clock":
        times = dict(self.times)
        times.update(timing.others)
        if self.seat is not None:
            times[self.seat] = timing.left
        used = self._used_after(timing.spent) if self.control.increment else self.used
        seat, also, going_on = timing.next, timing.also_next, timing.going_on
        return Clock(self.control, times, seat, self.turn + 1, timing.at, also, going_on, used)

    def charged(self, spent: int) -> "Clock":
        """Returns the clock as it stands just before a press, with no increment yet."""
        times = {seat: max(0, self.left(seat) - spent) for seat in self.seats}
        return evolve(self, times={**self.times, **times}, used=self._used_after(spent))

    def _used_after(self, spent: int) -> Mapping[Seat, int]:
        used = dict(self.used)
        for seat in self.seats:
            used[seat] = used.get(seat, 0) + min(spent, self.left(seat))
        return used

    def _granted(self, seat: Seat) -> int:
        return self.left(seat) + self.used.get(seat, 0)


def time_in_words(seconds: float) -> str:
    """Uses its two largest units, rounded down, so that nobody counts on time that they lack."""
    left = int(seconds)
    parts: list[str] = []
    for unit, size in _SECONDS_IN.items():
        count, left = divmod(left, size)
        if count or parts:
            parts.append(plural(count, unit) if count else "")
    return " ".join(filter(None, parts[:2])) or "0 seconds"


def clock_in_words(clock: str) -> str:
    if (control := control_of(clock)) is None:
        return "No clock"
    time = time_in_words(control.time / 1000)
    if control.increment is None:
        return f"{time} a turn"
    return f"{time} + {time_in_words(control.increment / 1000)}" if control.increment else time


def _written(time: int) -> str:
    if not time:
        return "0s"
    return next(f"{time // size}{unit}" for unit, size in _UNITS.items() if not time % size)
