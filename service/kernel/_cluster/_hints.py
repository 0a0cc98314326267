"""Listens for what other servers send by NOTIFY."""

from collections.abc import Callable, Collection
from contextlib import closing
from typing import Any

import psycopg
import structlog
import trio

from engines.values import GameId
from service.kernel._databases._postgres import PostgresDatabase
from service.kernel._notices import ANYTHING, NOTICES_CHANNEL, ids_in

CHANNEL = "adjourn"
CLAIMS_CHANNEL = "adjourn_claims"
_RECONNECT_SECONDS = 1.0

log = structlog.get_logger()


async def listen(
    database: PostgresDatabase,
    own_sender: Callable[[], str],
    on_news: Callable[[Collection[GameId] | None], None],
    on_signal: Callable[[str], None] = lambda payload: None,
    on_notice: Callable[[str], None] = lambda payload: None,
) -> None:
    while True:
        try:
            with closing(await trio.to_thread.run_sync(_subscribe, database)) as connection:
                on_news(None)
                on_notice(ANYTHING)
                while True:
                    await trio.lowlevel.wait_readable(connection.fileno())
                    for notification in connection.notifies(timeout=0):
                        sender, _, ids = notification.payload.partition(":")
                        if notification.channel == CLAIMS_CHANNEL:
                            on_signal(notification.payload)
                        elif notification.channel == NOTICES_CHANNEL:
                            if sender != database.application_name:
                                on_notice(ids)
                        elif sender != own_sender():
                            on_news(ids_in(ids))
        except psycopg.Error:
            log.warning("not hearing other servers; polling until the connection is back")
            await trio.sleep(_RECONNECT_SECONDS)


def _subscribe(database: PostgresDatabase) -> psycopg.Connection[Any]:
    connection = database.connect()
    connection.autocommit = True
    connection.execute(f"LISTEN {CHANNEL}; LISTEN {CLAIMS_CHANNEL}; LISTEN {NOTICES_CHANNEL}")
    return connection
