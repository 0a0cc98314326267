"""An answer as JSON, the same for the API and the command line."""

import json
from datetime import datetime
from typing import Any


def as_json(answer: object, indent: int | None = None) -> str:
    """All in ASCII, so that no name can act on a terminal. Scores may outgrow orjson's integers."""
    return json.dumps(answer, default=_plain, indent=indent)


def timestamp(moment: datetime) -> str:
    return moment.isoformat(timespec="microseconds").replace("+00:00", "Z")


def _plain(value: Any) -> object:
    return timestamp(value) if isinstance(value, datetime) else vars(value)
