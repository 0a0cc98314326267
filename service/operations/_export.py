"""Writes all that cannot be rebuilt as JSON Lines: a header, the records, and their count."""

from collections.abc import Iterator
from contextlib import suppress
from itertools import chain
from pathlib import Path
from typing import Any

import orjson
from sqlalchemy import Column, Connection, Table, func, inspect, select

from service.base import Progress, printable, tracked
from service.kernel import Database, declared_tables, features, in_batches, stream
from service.operations import _files as files

FORMAT = 1
HEADER, END = "adjourn-export", "end"
TABLES = {each.export: each.table for each in declared_tables() if isinstance(each.export, str)}
"""The tables are keyed by the `record` field of their lines."""


def export_database(database: Database, path: Path, progress: Progress, *, replace: bool) -> int:
    """It reads one snapshot, so a server may be running. Returns the number of records."""
    with files.writing(path, database, replace=replace) as file, database.reading() as connection:
        tables, written = stored_tables(connection).values(), 0
        total = sum(connection.scalar(select(func.count()).select_from(t)) or 0 for t in tables)
        file.write(_line({"record": HEADER, "format": FORMAT}))
        for batch in in_batches(tracked(_records(connection), progress, "Exporting", total), 200):
            file.write(b"".join(map(_line, batch)))
            # The total will not do, since a damaged index may have got it wrong.
            written += len(batch)
        file.write(_line({"record": END, "records": written}))
    return written


def stored_tables(connection: Connection) -> dict[str, Table]:
    """Returns those of `TABLES` that this database has, whose schema may be an older one."""
    found = inspect(connection).get_table_names()
    return {name: table for name, table in TABLES.items() if table.name in found}


def _stored_columns(connection: Connection, table: Table) -> dict[str, Column[Any]]:
    found = {column["name"] for column in inspect(connection).get_columns(table.name)}
    return {str(c.name): c for c in table.c if c.name in found and "derive" not in c.info}


def _records(connection: Connection) -> Iterator[dict[str, Any]]:
    for name, table in stored_tables(connection).items():
        columns = _stored_columns(connection, table)
        rows = stream(connection, select(*columns.values()).order_by(*table.primary_key))
        for feature in features():
            if name in feature.pending_rows:
                rows = chain(rows, feature.pending_rows[name](connection))
        is_a_log = any(column.info.get("json") for column in table.c)
        for row in rows:
            record = {"record": name, **dict(zip(columns, row, strict=True))}
            if is_a_log:
                record["data"] = _unfolded(record["data"])
                record["type"] = _as_text(record["type"])
            yield record


def _unfolded(data: str | bytes) -> object:
    """Returns an event's fields as an object; or, if they are damaged, as the stored text."""
    with suppress(ValueError):
        if isinstance(fields := orjson.loads(data), dict):
            return fields
    return _as_text(data)


def _as_text(stored: str | bytes) -> str:
    """Writes damage in a form that either database can take in.

    PostgreSQL's text cannot hold a NUL.
    """
    text = stored.decode(errors="backslashreplace") if isinstance(stored, bytes) else stored
    return text if text.isprintable() else printable(text)


def _line(record: dict[str, Any]) -> bytes:
    return orjson.dumps(record, option=orjson.OPT_APPEND_NEWLINE)
