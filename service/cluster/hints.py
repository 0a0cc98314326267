"""Tells other servers which games changed. A hint only says "read the log", so it may be lost."""

from collections.abc import Callable, Collection
from contextlib import closing, suppress
from typing import Any

import psycopg
import structlog
import trio
from sqlalchemy import Connection

from engines.values import GameId
from service.errors import StorageError
from service.storage.postgres import PostgresDatabase

CHANNEL = "adjourn"
_EVERYTHING = "*"
_MOST_IDS = 700  # A payload has under 8,000 bytes.
_RECONNECT_SECONDS = 1.0
# The lock keeps the others from removing this server between the check and the commit.
_FENCE = "SELECT {} FROM servers WHERE id = %(server)s FOR KEY SHARE"
_FENCE_ONLY = _FENCE.format("1")
_FENCE_AND_NOTIFY = _FENCE.format(f"pg_notify('{CHANNEL}', %(hint)s)")

log = structlog.get_logger()


def fence_and_notify(
    sender: str, server_id: int, connection: Connection, games: Collection[GameId]
) -> None:
    """Check that this server still counts as alive, and queue the batch's one notification."""
    ids = ",".join(map(str, games)) if len(games) <= _MOST_IDS else _EVERYTHING
    statement = _FENCE_AND_NOTIFY if games else _FENCE_ONLY
    values = {"server": server_id, "hint": f"{sender}:{ids}"}
    if connection.exec_driver_sql(statement, values).first() is None:
        raise StorageError("this server was taken for dead")


async def listen(
    database: PostgresDatabase, on_news: Callable[[Collection[GameId] | None], None]
) -> None:
    while True:
        try:
            with closing(await trio.to_thread.run_sync(_subscribe, database)) as connection:
                on_news(None)
                while True:
                    await trio.lowlevel.wait_readable(connection.fileno())
                    for notification in connection.notifies(timeout=0):
                        sender, _, ids = notification.payload.partition(":")
                        if sender != database.application_name:
                            on_news(_games(ids))
        except psycopg.Error:
            log.warning("not hearing other servers; polling until the connection is back")
            await trio.sleep(_RECONNECT_SECONDS)


def _subscribe(database: PostgresDatabase) -> psycopg.Connection[Any]:
    connection = database.connect()
    connection.autocommit = True
    connection.execute(f"LISTEN {CHANNEL}")
    return connection


def _games(ids: str) -> list[GameId] | None:
    with suppress(ValueError):
        return [GameId(int(each)) for each in ids.split(",")]
    return None
