"""Reads `--db`: a path, or a URL as users type it."""

import os
import re
from pathlib import Path

from service.base import SettingsError

_SCHEME = re.compile(r"([A-Za-z0-9]+)(?:\+\w+)?://(.*)", re.DOTALL)
# Taken for a path, each of these would quietly start an empty database named after a password.
_MEANT_FOR_A_SERVER = re.compile(
    r"://|^postgres(ql)?(\+\w+)?:|(^|[ ;])(host|dbname|user|password) ?=", re.IGNORECASE
)


def parse_location(location: str) -> Path | str:
    """Returns a SQLite file's path, or a PostgreSQL URL for libpq."""
    match = _SCHEME.fullmatch(location)
    if match and match[1].lower() in ("postgresql", "postgres"):
        _check_credentials(match[2])
        return f"postgresql://{match[2]}"
    if match and match[1].lower() != "sqlite":
        raise SettingsError(f"db must be a file or a postgresql:// URL, not {match[1]}://")
    if not match and _MEANT_FOR_A_SERVER.search(location):
        raise SettingsError("db must be a file, or a URL such as postgresql://user@host/name")
    return _as_path(match[2].removeprefix("/") if match else location)


def mask_password(location: str) -> str:
    location = re.sub(r"([?&](?:ssl)?password=)[^&]*", r"\1***", location)
    return re.sub(r"(://[^:/]*:).*@", r"\1***@", location, flags=re.DOTALL)


def _check_credentials(after_scheme: str) -> None:
    """libpq would take part of such a password for the host or port, and quote it in its error."""
    credentials = re.split(r"\?\w+=", after_scheme)[0].rpartition("@")[0]
    if "@" in credentials or "/" in credentials:
        raise SettingsError("db has @ or / in its user name or password: write %40 or %2F")


def _as_path(path: str) -> Path:
    if path in ("", ":memory:"):
        raise SettingsError("db must be a file: a database in memory would lose every game")
    try:
        os.fsencode(path)
        return Path(path).expanduser()
    except UnicodeEncodeError:
        raise SettingsError("db has letters that this locale lacks: use a UTF-8 locale") from None
    except RuntimeError:
        raise SettingsError(f"db is in the home of an unknown user: {path}") from None
