"""Who is on a scoreboard, and how to find them without reading all who are not."""

from collections.abc import Sequence
from enum import StrEnum
from typing import Any, NamedTuple

from attrs import frozen
from sqlalchemy import Column, Connection, Text, func, literal_column, select

from service.base import SECOND, BadQuery, read_choice
from service.kernel import AnySelect

MOST_MIN_GAMES = 1_000_000
_FEW = 1000


class Period(StrEnum):
    """Counted back from now, so that it means the same in every time zone."""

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
    """Within the period."""
    provisional: bool | None = None
    """Only ratings that are provisional, or only those that are not."""
    winners_only: bool = False
    """Only runs with a win."""


def read_selection(
    now: int, period: str | None, min_games: int = 0, provisional: bool | None = None
) -> Selection:
    days = _DAYS.get(Period(read_choice("period", period or Period.ALL, list(Period))))
    if not 0 <= min_games <= MOST_MIN_GAMES:
        raise BadQuery("min_games", f"must be from 0 to {MOST_MIN_GAMES}")
    return Selection(days and now - days * 86_400 * SECOND, min_games, provisional)


class Bound(NamedTuple):
    column: Column[int]
    """It has an index, after `kind`."""
    least: int


def best_first(
    connection: Connection,
    query: AnySelect,
    kind: str,
    bounds: Sequence[Bound],
    *order: Column[Any],
) -> AnySelect:
    """The rows within the bounds, in falling order.

    If few are within a bound, they are found by its index and sorted. If many are, a walk down
    the scoreboard soon meets a page of them. SQLite cannot tell which it is, so we look, and
    hide the other indexes from the planner.
    """
    narrow = next((bound for bound in bounds if _few_within(connection, kind, bound)), None)
    for bound in bounds:
        column = bound.column if bound is narrow else unindexed(bound.column)
        query = query.where(column >= bound.least)
    return query.order_by(*((unindexed(each) if narrow else each).desc() for each in order))


def _few_within(connection: Connection, kind: str, bound: Bound) -> bool:
    column = bound.column
    within = select(column).where(column.table.c.kind == kind, column >= bound.least)
    some = within.order_by(column).limit(_FEW).subquery()
    return (connection.scalar(select(func.count()).select_from(some)) or 0) < _FEW


def unindexed(column: Column[Any]) -> Any:
    """The same value, for which no index will be used."""
    return column.concat("") if isinstance(column.type, Text) else column + literal_column("0")
