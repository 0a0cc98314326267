"""Reads an export, and checks each record on its own."""

import io
import unicodedata
from collections.abc import Iterator
from typing import IO, Any, NamedTuple

import orjson
from sqlalchemy import BigInteger, Column, Table

from service.addresses import parse_address
from service.errors import AdjournError
from service.ids import MAX_ID
from service.operations.export import DERIVED, END, FORMAT, HEADER, TABLES
from service.operations.moderation import read_network
from service.operations.summaries import TIMES
from service.players import Realm, display_name
from service.storage import schema
from service.text import MAX_NAME_LENGTH, encoding_of, search_form

LONGEST_LINE = 1_000_000
_LONGEST_TEXT = 1000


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
    raise BadRecord(number, "it is not a JSON object in UTF-8")


def _record(number: int, fields: dict[str, Any]) -> Record:
    name = fields.pop("record", None)
    if not isinstance(name, str) or (table := TABLES.get(name)) is None:
        raise BadRecord(number, f"`record` must be one of {', '.join(TABLES)}")
    row: dict[str, Any] = {}
    for column in table.c:
        try:
            if column.name == DERIVED:
                row[DERIVED] = search_form(display_name(row["id"], row["name"]))
            elif column.name in fields:
                row[column.name] = _value(column, fields.pop(column.name))
            else:
                raise ValueError
        except (ValueError, TypeError, AdjournError):
            raise BadRecord(number, f"`{column.name}` is missing or not valid") from None
    if fields:
        raise BadRecord(number, f"{name} records have no field {next(iter(fields))!r:.60}")
    return Record(number, table, tuple(row.values()))


def _value(column: Column[Any], value: Any) -> object:
    if value is None and column.nullable:
        return None
    if column is schema.events.c.data and isinstance(value, dict):
        return orjson.dumps(value).decode()
    if type(value) is not column.type.python_type or not _is_allowed(column, value):
        raise ValueError
    # Names are looked up in NFC, which an editor may have taken apart.
    return unicodedata.normalize("NFC", value) if column.name in ("identifier", "name") else value


def _is_allowed(column: Column[Any], value: Any) -> bool:
    match column.name:
        case "at" | "created_at":
            return value in TIMES
        case "data":
            return "\0" not in value
        case "realm":
            return bool(Realm(value))
        case "network":
            return str(read_network(value)) == str(value)
        case "address":
            return str(parse_address(value)) == str(value)
    if isinstance(value, str):
        longest = MAX_NAME_LENGTH if column.name == "name" else _LONGEST_TEXT
        return value.isprintable() and len(value) <= longest
    return bool(0 <= value <= (MAX_ID if isinstance(column.type, BigInteger) else 2**31 - 1))
