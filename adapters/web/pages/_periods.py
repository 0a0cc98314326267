"""The periods among which a scoreboard's page lets its reader choose."""

from calendar import month_name

from service.base import read_choice
from service.ratings import Period, Selection, year_of

_ROLLING = {
    Period.ALL.value: "All time",
    Period.YEAR.value: "Last 365 days",
    Period.MONTH.value: "Last 30 days",
    Period.WEEK.value: "Last 7 days",
    Period.DAY.value: "Last 24 hours",
}
_MOST_MONTHS = 36


def offered(first: int | None, this_month: int, chosen: int | None) -> dict[str, dict[str, str]]:
    """Returns each group's values with their labels, newest first."""
    since = range(min(first or this_month, this_month), this_month + 1)
    months = [month for month in since if 1 <= month % 100 <= 12]
    periods = {*months[-_MOST_MONTHS:], *map(year_of, months), *([chosen] if chosen else [])}
    newest_first = sorted(periods, reverse=True)
    return {
        "Up to now": _ROLLING,
        "Months": {_as_typed(each): in_words(each) for each in newest_first if each % 100},
        "Years": {_as_typed(each): in_words(each) for each in newest_first if not each % 100},
    }


def as_chosen(typed: str, chosen: Selection) -> str:
    """Returns the value of the option that was meant."""
    if chosen.calendar:
        return _as_typed(chosen.calendar)
    return read_choice("period", typed or Period.ALL, list(Period))


def in_words(period: int) -> str:
    return f"{month_name[period % 100]} {period // 100}".strip()


def is_over(period: int, this_month: int) -> bool:
    return period < (this_month if period % 100 else year_of(this_month))


def _as_typed(period: int) -> str:
    year, month = divmod(period, 100)
    return f"{year:04}-{month:02}" if month else f"{year:04}"
