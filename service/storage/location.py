"""Reads `--db`: a path, or a URL as users type it."""

import re
from pathlib import Path

from service.errors import SettingsError

_SCHEME = re.compile(r"([A-Za-z0-9]+)(?:\+\w+)?://(.*)", re.DOTALL)


def parse_location(location: str) -> Path | str:
    """A SQLite file's path, or a PostgreSQL URL for libpq."""
    match = _SCHEME.fullmatch(location)
    if match and match[1].lower() in ("postgresql", "postgres"):
        return f"postgresql://{match[2]}"
    if match and match[1].lower() != "sqlite":
        raise SettingsError(f"db must be a file or a postgresql:// URL, not {match[1]}://")
    path = match[2].removeprefix("/") if match else location
    if path in ("", ":memory:"):
        raise SettingsError("db must be a file: a database in memory would lose every game")
    return Path(path).expanduser()


def mask_password(location: str) -> str:
    location = re.sub(r"([?&](?:ssl)?password=)[^&]*", r"\1***", location)
    return re.sub(r"(://[^:/@]*:).*@", r"\1***@", location, flags=re.DOTALL)
