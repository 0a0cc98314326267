"""Clocks and times as a page words them."""

from engines.clock import control_of
from engines.values import plural

_UNITS = {"day": 86_400, "hour": 3600, "minute": 60, "second": 1}


def time_in_words(seconds: float) -> str:
    """In its two largest units, rounded down, so that nobody counts on time that they lack."""
    left = int(seconds)
    parts: list[str] = []
    for unit, size in _UNITS.items():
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
