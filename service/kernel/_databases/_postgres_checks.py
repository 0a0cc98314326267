"""What a PostgreSQL, and whatever stands in front of it, must be like to be served from."""

from collections.abc import Callable
from typing import Any, TypeAlias

import psycopg

from service.base import StorageError

Session: TypeAlias = psycopg.Connection[Any]

OLDEST_POSTGRESQL = 12
"""It is the first version with `tcp_user_timeout`."""


def check_server(connect: Callable[[], Session], name: str) -> None:
    """It changes no setting, which a pooler would pass on to its other clients."""
    with connect() as session:
        if (version := session.info.server_version // 10_000) < OLDEST_POSTGRESQL:
            raise StorageError(
                f"{name} is PostgreSQL {version}, and Adjourn needs {OLDEST_POSTGRESQL} or later"
            )
        if (encoding := _ask(session, "SHOW server_encoding")) != "UTF8":
            raise StorageError(
                f"{name} is encoded in {encoding}, not UTF8:"
                " make one with `createdb --template=template0 --encoding=UTF8`"
            )
        if _shares_its_backend(session, connect):
            raise StorageError(
                f"{name} is behind a pooler in transaction mode, such as PgBouncer's, which breaks"
                " locks and notifications: set pool_mode = session, or connect directly"
            )


def _shares_its_backend(session: Session, connect: Callable[[], Session]) -> bool:
    """A pool that reuses its latest backend gives both the same; one that rotates, a new one."""
    # A pooler makes up the process id that it greets with.
    if _backend(session) == session.info.backend_pid:
        return False
    with connect() as other:
        seen = {(each is other, _backend(each)) for each in (session, session, other, other) * 2}
    return len(seen) != 2 or len({backend for _, backend in seen}) != 2


def _backend(session: Session) -> object:
    return _ask(session, "SELECT pg_backend_pid()")


def _ask(session: Session, query: str) -> object:
    return session.execute(query, prepare=False).fetchall()[0][0]
