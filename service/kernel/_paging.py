"""Paging by key: a cursor holds the sort key of the last row, so every page costs the same."""

import base64
from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeAlias

import orjson
from sqlalchemy import Connection, Row, Select

from service.base import BadQuery, is_printable

AnySelect: TypeAlias = Select[*tuple[Any, ...]]
AnyRow: TypeAlias = Row[*tuple[Any, ...]]

DEFAULT_LIMIT, MAX_LIMIT = 50, 1000
_LONGEST_CURSOR = 1000


def page(
    connection: Connection, query: AnySelect, limit: int, key: Callable[[AnyRow], Sequence[object]]
) -> tuple[Sequence[AnyRow], str | None]:
    """Returns the rows, and the cursor of the next page if there is one."""
    rows = connection.execute(query.limit(check_limit(limit) + 1)).all()
    if len(rows) <= limit:
        return rows, None
    return rows[:limit], cursor_of(key(rows[limit - 1]))


def merged_page(
    connection: Connection,
    queries: Iterable[AnySelect],
    limit: int,
    key: Callable[[AnyRow], tuple[Any, ...]],
) -> tuple[Sequence[AnyRow], str | None]:
    """Works like `page`, for several queries that each go down an index by that key."""
    most = check_limit(limit) + 1
    found = (row for query in queries for row in connection.execute(query.limit(most)))
    rows = sorted(found, key=key, reverse=True)
    return rows[:limit], cursor_of(key(rows[limit - 1])) if len(rows) > limit else None


def check_limit(limit: int) -> int:
    if not 1 <= limit <= MAX_LIMIT:
        raise BadQuery("limit", f"must be from 1 to {MAX_LIMIT}")
    return limit


def cursor_of(key: Sequence[object]) -> str:
    return base64.urlsafe_b64encode(orjson.dumps(key)).decode().rstrip("=")


def read_cursor(cursor: str, *types: type) -> list[Any]:
    try:
        key = orjson.loads(base64.urlsafe_b64decode(cursor[:_LONGEST_CURSOR] + "=="))
    except ValueError:
        key = None
    if not isinstance(key, list) or tuple(map(type, key)) != types or not all(map(_storable, key)):
        raise BadQuery("cursor", "is not one that this list gave out")
    return key


def _storable(value: object) -> bool:
    if isinstance(value, str):
        return is_printable(value)
    return not isinstance(value, int) or abs(value) < 2**62
