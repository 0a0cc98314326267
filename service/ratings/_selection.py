"""Who is on a scoreboard, and how to find them without reading all who are not."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from attrs import frozen
from sqlalchemy import Column, ColumnElement, Connection, Text, func, literal_column, select

from service.base import BadQuery, read_choice
from service.kernel import AnySelect
from service.ratings._calendar import DAY, read_calendar_period

MOST_MIN_GAMES = 1_000_000
_FEW = 1000


class Period(StrEnum):
    """It is counted back from now, so that it means the same in every time zone."""

    DAY = "day"
    WEEK = "week"
    MONTH = "month"
    YEAR = "year"
    ALL = "all"


_DAYS = {Period.DAY: 1, Period.WEEK: 7, Period.MONTH: 30, Period.YEAR: 365}


@frozen
class Selection:
    since: int | None = None
    min_games: int = 0
    """They are counted within the period."""
    provisional: bool | None = None
    """It selects only ratings that are provisional, or only those that are not."""
    winners_only: bool = False
    """It selects only runs with a win."""
    calendar: int | None = None
    """It is a month or a year, instead of `since`. The scoreboard is as it stood at its end."""


def read_selection(
    now: int, period: str | None, min_games: int = 0, provisional: bool | None = None
) -> Selection:
    if not 0 <= min_games <= MOST_MIN_GAMES:
        raise BadQuery("min_games", f"must be from 0 to {MOST_MIN_GAMES}")
    if calendar := read_calendar_period(period or ""):
        return Selection(None, min_games, provisional, calendar=calendar)
    try:
        days = _DAYS.get(Period(read_choice("period", period or Period.ALL, list(Period))))
    except BadQuery:
        problem = f"must be one of {', '.join(Period)}, a month such as 2026-11, or a year"
        raise BadQuery("period", problem) from None
    return Selection(days and now - days * DAY, min_games, provisional)


class Bound(NamedTuple):
    column: Column[int]
    """It has an index, after `kind` and the columns of `scope`.

    It may be another table's, which has a `player_id`. It then only helps to find the rows.
    """
    least: int
    scope: Sequence[ColumnElement[bool]] = ()


def best_first(
    connection: Connection,
    query: AnySelect,
    kind: str,
    bounds: Sequence[Bound],
    *order: Column[Any],
) -> AnySelect:
    """Returns the rows within the bounds, in falling order.

    If few are within a bound, they are found by its index and sorted. If many are, a walk down
    the scoreboard soon meets a page of them. SQLite cannot tell which it is, so we look, and
    hide the other indexes from the planner.
    """
    narrow = next((bound for bound in bounds if _few_within(connection, kind, bound)), None)
    for bound in bounds:
        own, its = order[0].table, bound.column.table
        if its is own:
            column = bound.column if bound is narrow else unindexed(bound.column)
            query = query.where(column >= bound.least)
        elif bound is narrow:
            query = query.where(own.c.player_id.in_(_within(kind, bound, its.c.player_id)))
    return query.order_by(*((unindexed(each) if narrow else each).desc() for each in order))


def _within(kind: str, bound: Bound, wanted: ColumnElement[Any]) -> AnySelect:
    column = bound.column
    return select(wanted).where(column.table.c.kind == kind, *bound.scope, column >= bound.least)


def _few_within(connection: Connection, kind: str, bound: Bound) -> bool:
    some = _within(kind, bound, bound.column).order_by(bound.column).limit(_FEW).subquery()
    return (connection.scalar(select(func.count()).select_from(some)) or 0) < _FEW


def unindexed(column: Column[Any]) -> Any:
    """Returns the same value, for which no index will be used."""
    return column.concat("") if isinstance(column.type, Text) else column + literal_column("0")
