"""Reads an export, and checks each record on its own."""

import io
import re
import unicodedata
from collections.abc import Iterator
from functools import cache
from math import isfinite
from typing import IO, Any, NamedTuple

import orjson
from sqlalchemy import BigInteger, Column, Table

from service.base import (
    MAX_ID,
    AdjournError,
    encoding_of,
    is_printable,
)
from service.kernel import A_TIME, holds
from service.operations._export import END, FORMAT, HEADER, TABLES

LONGEST_LINE = 1_000_000
_LONGEST_TEXT = 1000
_UNDECODED = re.compile("[\udc80-\udcff]")
_OF_TYPE = {
    bool: holds(lambda value: True, "true or false"),
    float: holds(isfinite, "a number with a decimal point"),
    str: holds(
        lambda text: is_printable(text) and len(text) <= _LONGEST_TEXT,
        f"at most {_LONGEST_TEXT} printable characters",
    ),
}
_A_NUMBER = "a whole number, from 0 to what 32 bits hold"
_AN_ID = holds(range(MAX_ID + 1).__contains__, _A_NUMBER)
_A_COUNT = holds(range(2**31).__contains__, _A_NUMBER)


class BadRecord(AdjournError):
    def __init__(self, line: int, problem: str) -> None:
        super().__init__(f"line {line}: {problem}")


class Record(NamedTuple):
    line: int
    table: Table
    row: tuple[Any, ...]


def read_export(file: io.BufferedReader) -> Iterator[Record]:
    """Raises BadRecord, also for a file that lacks its end."""
    text = io.TextIOWrapper(file, encoding_of(file.peek(4)[:4]), errors="surrogateescape")
    try:
        yield from _records(_objects(text))
    finally:
        # Or the wrapper would close the caller's file.
        if not file.closed:
            text.detach()


def _records(lines: Iterator[tuple[int, dict[str, Any]]]) -> Iterator[Record]:
    number, header = next(lines, (1, {}))
    if header.get("record") != HEADER:
        raise BadRecord(number, "this is not an Adjourn export")
    if header.get("format") != FORMAT:
        raise BadRecord(number, f"its format is not {FORMAT}, the one that this Adjourn reads")
    for count, (number, fields) in enumerate(lines):
        if fields.get("record") == END:
            if fields.get("records") != count:
                raise BadRecord(number, f"the count is not {count}, so lines were lost or added")
            if extra := next(lines, None):
                raise BadRecord(extra[0], "there is more after the end")
            return
        yield _record(number, fields)
    raise BadRecord(number, "the file is cut short after this line")


def _objects(text: IO[str]) -> Iterator[tuple[int, dict[str, Any]]]:
    number = 0
    try:
        while line := text.readline(LONGEST_LINE + 1):
            number += 1
            if len(line) > LONGEST_LINE:
                raise BadRecord(number, f"it is longer than {LONGEST_LINE} characters")
            if line.strip():
                yield number, _object(number, line)
    except UnicodeError:
        raise BadRecord(number + 1, "the text is damaged or cut short from about here") from None


def _object(number: int, line: str) -> dict[str, Any]:
    try:
        if isinstance(fields := orjson.loads(line), dict):
            return fields
    except ValueError:
        if not line.endswith("\n") and number > 1:
            raise BadRecord(number, "the file is cut short in this line") from None
    if _UNDECODED.search(line):
        raise BadRecord(number, "it has bytes that are not UTF-8")
    raise BadRecord(number, "it is not a JSON object")


def _record(number: int, fields: dict[str, Any]) -> Record:
    name = fields.pop("record", None)
    if not isinstance(name, str) or (table := TABLES.get(name)) is None:
        raise BadRecord(number, f"`record` must be one of {', '.join(TABLES)}")
    row: dict[str, Any] = {}
    for column in table.c:
        if "derive" in column.info:
            row[column.name] = column.info["derive"](row)
            continue
        if "default" in column.info:
            fields.setdefault(column.name, column.info["default"])
        if column.name not in fields:
            raise BadRecord(number, f"`{column.name}` is missing")
        try:
            row[column.name] = _value(column, fields.pop(column.name))
        except (ValueError, TypeError):
            expected = _form_of(column)["expected"]
            raise BadRecord(number, f"`{column.name}` must be {expected}") from None
    if fields:
        raise BadRecord(number, f"{name} records have no field {next(iter(fields))!r:.60}")
    return Record(number, table, tuple(row.values()))


def _value(column: Column[Any], value: Any) -> object:
    if value is None and column.nullable:
        return None
    if column.info.get("json") and isinstance(value, dict):
        return orjson.dumps(value).decode()
    if type(value) is not column.type.python_type or not _form_of(column)["check"](value):
        raise ValueError
    # Names are looked up in NFC, which an editor may have taken apart.
    return unicodedata.normalize("NFC", value) if column.name in ("identifier", "name") else value


@cache
def _form_of(column: Column[Any]) -> dict[str, Any]:
    if "check" in column.info:
        return column.info
    if column.name == "at" or column.name.endswith("_at"):
        return A_TIME
    whole = _AN_ID if isinstance(column.type, BigInteger) else _A_COUNT
    return _OF_TYPE.get(column.type.python_type, whole)
