"""An answer as JSON or CSV, the same for the API and the command line."""

import csv
import io
import json
from collections.abc import Iterable, Mapping
from datetime import datetime
from typing import Any, TextIO

from service.base._text import printable

_FORMULA_STARTS = ("=", "+", "-", "@")


def as_json(answer: object, indent: int | None = None) -> str:
    """It is all in ASCII, so that no name can act on a terminal.

    Scores may outgrow orjson's integers.
    """
    return json.dumps(answer, default=_plain, indent=indent)


def write_csv(file: TextIO, headings: Iterable[str], rows: Iterable[Mapping[str, object]]) -> None:
    """Whatever players have typed stays text in a spreadsheet."""
    file.write(csv_text([headings, *(row.values() for row in rows)]))


def csv_text(rows: Iterable[Iterable[object]]) -> str:
    """It gives a piece of what `write_csv` writes."""
    csv.writer(text := io.StringIO()).writerows(map(_for_spreadsheets, row) for row in rows)
    return text.getvalue()


def timestamp(moment: datetime) -> str:
    return moment.isoformat(timespec="microseconds").replace("+00:00", "Z")


def _plain(value: Any) -> object:
    return timestamp(value) if isinstance(value, datetime) else vars(value)


def _for_spreadsheets(value: object) -> object:
    if isinstance(value, datetime):
        return timestamp(value)
    if isinstance(value, str):
        return "'" * value.lstrip().startswith(_FORMULA_STARTS) + printable(value)
    return value
