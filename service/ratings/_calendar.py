"""Calendar periods in UTC, as numbers: 202611 is November 2026, and 202600 is that whole year."""

import re
from functools import lru_cache

from service.base import SECOND, to_datetime

HOUR = 3600 * SECOND
DAY = 24 * HOUR

_WRITTEN = re.compile(r"([0-9]{4})(?:-(0?[1-9]|1[0-2]))?")


def month_of(at: int) -> int:
    return _month_of_day(at // DAY)


def year_of(month: int) -> int:
    return month - month % 100


def read_calendar_period(text: str) -> int | None:
    """Reads `2026-11` or `2026`, and returns None for anything else."""
    written = _WRITTEN.fullmatch(text.strip())
    return int(written[1]) * 100 + int(written[2] or 0) if written and int(written[1]) else None


@lru_cache(maxsize=8192)
def _month_of_day(day: int) -> int:
    moment = to_datetime(day * DAY)
    return moment.year * 100 + moment.month
