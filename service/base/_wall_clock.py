"""Times of day, as they are stored: whole microseconds since 1970, UTC."""

import time
from collections.abc import Callable
from datetime import UTC, datetime, timedelta, tzinfo
from typing import TypeAlias
from zoneinfo import ZoneInfo

Clock: TypeAlias = Callable[[], int]

SECOND = 1_000_000
_EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
_TICK = timedelta(microseconds=1)
_LONGEST_ZONE = 64


def now() -> int:
    return time.time_ns() // 1000


def to_datetime(stamp: int) -> datetime:
    return _EPOCH + stamp * _TICK


def from_datetime(moment: datetime) -> int:
    """A time with no zone is taken as UTC."""
    return ((moment if moment.tzinfo else moment.replace(tzinfo=UTC)) - _EPOCH) // _TICK


def time_zone(name: str | None) -> tzinfo | None:
    """No name means UTC, and an unknown one gives None. What the host lacks comes from tzdata."""
    if not name:
        return UTC
    try:
        # With tzdata, each part of the name is imported as a package.
        return ZoneInfo(name) if len(name) <= _LONGEST_ZONE else None
    except (KeyError, ValueError, OSError, ImportError, TypeError):
        return None
