"""PostgreSQL: any number of servers."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager
from enum import IntEnum
from typing import Any, cast

import orjson
import psycopg
from psycopg.conninfo import conninfo_to_dict
from sqlalchemy import Connection, Table, create_engine, event, text
from sqlalchemy.dialects import postgresql
from sqlalchemy.engine import ExceptionContext
from sqlalchemy.exc import DBAPIError, SQLAlchemyError

from service.base import AdjournError, InUse, StorageError
from service.kernel._databases._database import Database
from service.kernel._databases._location import mask_password
from service.kernel._databases._postgres_checks import check_server

# Without these, a database that vanishes from the network would hold a commit for many minutes.
_CONNECTION_DEFAULTS = {
    "connect_timeout": 5,
    "keepalives_idle": 10,
    "keepalives_interval": 5,
    "keepalives_count": 3,
    "tcp_user_timeout": 25_000,
}
# Set even where it is on already: a session's own value outlasts a reload of the configuration.
# `local` and `remote_write` do not wait for a standby's disk. Only `remote_apply` is stronger.
_INSIST_ON_DURABILITY = """
    SELECT set_config('synchronous_commit', CASE current_setting('synchronous_commit')
        WHEN 'remote_apply' THEN 'remote_apply' ELSE 'on' END, false)
"""
# The same from PostgreSQL's side, which would keep a vanished server's locks for two hours.
_WATCH_THE_CLIENT = """
    SET tcp_keepalives_idle = 10; SET tcp_keepalives_interval = 5; SET tcp_keepalives_count = 3;
    SET tcp_user_timeout = 25000
"""
SCHEMA_LOCK_TIMEOUT = "5s"
"""While a change of the schema waits for a table, every move waits behind it."""
_LOCK_NOT_AVAILABLE = "55P03"
# What a standby answers to a write, and to BEGIN READ WRITE.
_READ_ONLY = ("25006", "0A000")
_SAFEGUARDS_OFF = text(
    "SELECT name FROM pg_settings WHERE name IN ('fsync', 'full_page_writes') AND setting = 'off'"
)
_WAITS = text(
    "SELECT wait_event_type, wait_event, pg_blocking_pids(pid) FROM pg_stat_activity"
    " WHERE application_name = :name AND state = 'active' AND pid <> pg_backend_pid()"
)
LIMIT_IDLING = "set_config('idle_in_transaction_session_timeout', %(idle_limit)s, true)"
"""It has PostgreSQL end the transaction, and free its locks, if its client falls silent."""
_LOCK_IDLE_LIMIT = "10s"
_LOCK_PLAYERS = text(
    "SELECT pg_advisory_xact_lock(CAST(:space AS int), CAST(id - 2147483648 AS int))"
    " FROM unnest(CAST(:ids AS bigint[])) AS id"
)
_LOCK = text("SELECT pg_advisory_xact_lock(CAST(:space AS int), hashtext(:name))")
_SHARE_LOCK = text("SELECT pg_advisory_xact_lock_shared(CAST(:space AS int), hashtext(:name))")
_TRY_LOCK = text("SELECT pg_try_advisory_xact_lock(CAST(:space AS int), hashtext(:name))")
_TAKE_SLOT = text(
    "SELECT slot FROM generate_series(0, 255) AS slot"
    " WHERE pg_try_advisory_xact_lock(CAST(:space AS int), slot) LIMIT 1"
)


class LockSpace(IntEnum):
    """The first half of our advisory lock keys."""

    SCHEMA = 0x41444A00
    SERVING = 0x41444A01
    PLAYER = 0x41444A02
    LOBBY = 0x41444A03
    WRITER = 0x41444A04
    SLOT = 0x41444A10
    FEED = 0x41444A11
    RATINGS = 0x41444A20


def _reconnect_if_read_only(context: ExceptionContext) -> None:
    """After a failover, the pool would keep its connections to what is now a standby for ever."""
    if getattr(context.original_exception, "sqlstate", None) in _READ_ONLY:
        context.is_disconnect = True


class PostgresDatabase(Database):
    shared = True

    def __init__(self, url: str) -> None:
        try:
            # libpq reads the URL itself, so all that psql accepts works: several hosts, sockets.
            self._parameters: dict[str, Any] = _CONNECTION_DEFAULTS | conninfo_to_dict(url)
        except psycopg.Error:
            raise StorageError(f"{mask_password(url)} is not a valid PostgreSQL URL") from None
        engine = create_engine(
            "postgresql+psycopg://",
            creator=self.connect,
            pool_size=16,
            pool_pre_ping=True,
            pool_use_lifo=True,
            hide_parameters=True,
        )
        event.listen(engine, "handle_error", _reconnect_if_read_only)
        super().__init__(engine, mask_password(url))
        self._parameters |= {"application_name": self.application_name, "client_encoding": "utf8"}

    def connect(self) -> psycopg.Connection[Any]:
        connection = psycopg.connect(**self._parameters)
        connection.execute(_INSIST_ON_DURABILITY)
        # `writing` must hear the warning of a commit that did not wait for its standby.
        connection.execute("SET client_min_messages = warning")
        connection.execute(_WATCH_THE_CLIENT)
        # Row and advisory locks only order what follows them if each statement sees fresh data.
        connection.execute("SET default_transaction_isolation = 'read committed'")
        # Catching up on many games looks costly enough to compile, and finds next to nothing.
        connection.execute("SET jit = off")
        connection.commit()
        return connection

    def check_suitable(self) -> None:
        with self.reporting_errors():
            try:
                check_server(
                    lambda: psycopg.connect(**self._parameters, autocommit=True), self.name
                )
            except psycopg.Error as error:
                raise DBAPIError(None, None, error) from None

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """If its wait for a standby is cancelled, PostgreSQL warns and calls the commit done."""
        sources: list[str | None] = []

        def hear(notice: psycopg.errors.Diagnostic) -> None:
            sources.append(notice.source_function)

        with ExitStack() as listening, super().writing() as connection:
            driver = cast(psycopg.Connection[Any], connection.connection.driver_connection)
            driver.add_notice_handler(hear)
            listening.callback(driver.remove_notice_handler, hear)
            yield connection
        if "SyncRepWaitForLSN" in sources:
            raise StorageError(f"database {self.name}: the wait for its standby was cancelled")

    def risky_settings(self) -> list[str]:
        return [f"{name} = off" for name in self.read(lambda db: db.scalars(_SAFEGUARDS_OFF).all())]

    def reason_for_waiting(self) -> str:
        waits = self.read(lambda db: db.execute(_WAITS, {"name": self.application_name}).all())
        if any(name == "SyncRep" for _, name, _ in waits):
            return "PostgreSQL is waiting for a synchronous standby"
        if blockers := sorted({pid for _, _, pids in waits for pid in pids}):
            return f"PostgreSQL is waiting for a lock of process {', '.join(map(str, blockers))}"
        events = sorted({f"{kind}:{name}" for kind, name, _ in waits if name})
        return f"PostgreSQL is waiting for {', '.join(events) or 'nothing; check the network'}"

    def insert(self, table: Table) -> postgresql.Insert:
        return postgresql.insert(table)

    def insert_many(
        self, connection: Connection, table: Table, rows: Sequence[Sequence[object]]
    ) -> None:
        if rows:
            self.insert_where(connection, table, rows, "true")

    def insert_where(
        self, connection: Connection, table: Table, rows: Sequence[Sequence[object]], condition: str
    ) -> int:
        types = [c.type.compile(self.engine.dialect).split(" COLLATE")[0] for c in table.c]
        types += ["BIGINT"] * (len(rows[0]) - len(types))
        values = [f"CAST(r ->> {n} AS {name})" for n, name in enumerate(types)]
        # One parameter for all rows, because the driver converts each parameter in Python.
        return connection.exec_driver_sql(
            f"INSERT INTO {table.name} SELECT {', '.join(values[: len(table.c)])}"
            f" FROM jsonb_array_elements(CAST(%s AS jsonb)) AS r WHERE {condition.format(*values)}",
            (orjson.dumps(rows).decode(),),
        ).rowcount

    def lock(self, connection: Connection, space: LockSpace, name: str = "") -> None:
        connection.execute(_LOCK, {"space": int(space), "name": name})

    def lock_players(self, connection: Connection, players: Iterable[int]) -> None:
        connection.execute(_LOCK_PLAYERS, {"space": int(LockSpace.PLAYER), "ids": sorted(players)})

    def lock_ratings(self, connection: Connection, kinds: Iterable[str], *, alone: bool) -> None:
        if alone:
            # Otherwise a process that froze while it had the lock would keep games from ending.
            connection.exec_driver_sql(f"SELECT {LIMIT_IDLING}", {"idle_limit": _LOCK_IDLE_LIMIT})
        for kind in sorted(kinds):
            asked = {"space": int(LockSpace.RATINGS), "name": kind}
            connection.execute(_LOCK if alone else _SHARE_LOCK, asked)

    def lock_feed(self, connection: Connection) -> None:
        # Otherwise a server that froze while it had the lock would stop the feed for all.
        connection.exec_driver_sql(f"SELECT {LIMIT_IDLING}", {"idle_limit": _LOCK_IDLE_LIMIT})
        self.lock(connection, LockSpace.FEED)

    def take_slot(self, connection: Connection) -> int:
        return connection.scalar(_TAKE_SLOT, {"space": int(LockSpace.SLOT)}) or 0

    def lock_schema(self, connection: Connection) -> None:
        self.lock(connection, LockSpace.SCHEMA)
        connection.exec_driver_sql(f"SET LOCAL lock_timeout = '{SCHEMA_LOCK_TIMEOUT}'")

    def move_tables(self, connection: Connection, tables: Iterable[str], schema: str) -> None:
        """Put those of them that exist out of sight, in a new schema."""
        connection.exec_driver_sql(f"CREATE SCHEMA {schema}")
        for table in tables:
            connection.exec_driver_sql(f"ALTER TABLE IF EXISTS {table} SET SCHEMA {schema}")

    @contextmanager
    def writing_alone(self) -> Iterator[Connection]:
        with self.writing() as connection:
            self.lock_out_servers(connection)
            yield connection

    def lock_out_servers(self, connection: Connection) -> None:
        if not connection.scalar(_TRY_LOCK, {"space": int(LockSpace.SERVING), "name": ""}):
            raise InUse(f"{self.name} is in use by an Adjourn server; stop it first")

    def tidy(self) -> None:
        """Autovacuum sees to it."""

    def _explain(self, error: SQLAlchemyError) -> AdjournError:
        if getattr(getattr(error, "orig", None), "sqlstate", None) == _LOCK_NOT_AVAILABLE:
            return StorageError(
                f"database {self.name}: lock timeout: another session holds a table,"
                " such as a dump or an open transaction; try again after it"
            )
        return super()._explain(error)

    def _begin_reading(self, connection: Connection) -> None:
        connection.execution_options(isolation_level="REPEATABLE READ", postgresql_readonly=True)

    def _begin_writing(self, connection: Connection) -> None:
        """The driver begins by itself."""
