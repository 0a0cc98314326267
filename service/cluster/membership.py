"""Which servers are alive: those with a row in `servers`.

Deleting a server's row frees its seats and names, and makes its further writes fail.
"""

from contextlib import suppress

from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, text, update
from sqlalchemy.exc import SQLAlchemyError

from service.errors import StorageError
from service.ids import random_token
from service.storage.postgres import LockSpace, PostgresDatabase
from service.storage.schema import servers

_BEATS_PER_LEASE = 10
# After an outage of the database everyone looks dead, until they have had time to beat again.
_BEATS_BEFORE_JUDGING = 3

_NOW = func.extract("epoch", func.clock_timestamp())
_SERVE = text("SELECT pg_advisory_lock_shared(CAST(:space AS int), hashtext(''))")
_CUT_OFF = text(
    "SELECT pg_terminate_backend(pid) FROM pg_stat_activity"
    " WHERE application_name = :name AND usename = current_user AND datname = current_database()"
)


class Membership:
    """Its methods block, and must not run at the same time."""

    def __init__(self, database: PostgresDatabase, lease: float) -> None:
        self.beat_seconds = lease / _BEATS_PER_LEASE
        self._database = database
        self._lease = lease
        self._id = 0
        self._connection: Connection | None = None
        self._good_beats = 0

    def join(self) -> tuple[int, frozenset[int]]:
        """A new id for this server, and the ids of the others."""
        self._disconnect()
        self._id = random_token()
        with self._database.reporting_errors():
            connection = self._connected()
            self._remove(connection, self._disconnected())
            name = self._database.application_name
            row = {"id": self._id, "application_name": name, "seen_at": _NOW}
            connection.execute(insert(servers).values(row))
            return self._id, self._peers(connection)

    def beat(self) -> frozenset[int] | None:
        """The other servers, or None if they have removed this one."""
        try:
            with self._database.reporting_errors():
                connection = self._connected()
                alive = update(servers).where(servers.c.id == self._id).values(seen_at=_NOW)
                if not connection.execute(alive).rowcount:
                    return None
                self._good_beats += 1
                if self._good_beats >= _BEATS_BEFORE_JUDGING:
                    silent = _NOW - servers.c.seen_at
                    crashed = (silent > 2 * self.beat_seconds) & self._disconnected()
                    self._remove(connection, crashed | (silent > self._lease))
                return self._peers(connection)
        except StorageError:
            self._disconnect()
            raise

    def leave(self) -> None:
        try:
            with self._database.reporting_errors():
                self._connected().execute(delete(servers).where(servers.c.id == self._id))
        finally:
            self._disconnect()

    def _connected(self) -> Connection:
        """A connection whose locks PostgreSQL frees the moment this process dies."""
        if self._connection is None:
            self._connection = self._database.engine.connect()
            self._connection.execution_options(isolation_level="AUTOCOMMIT")
            self._connection.execute(_SERVE, {"space": int(LockSpace.SERVING)})
            self._connection.execute(select(func.pg_advisory_lock_shared(self._id)))
        return self._connection

    def _disconnect(self) -> None:
        connection, self._connection, self._good_beats = self._connection, None, 0
        if connection is not None:
            with suppress(SQLAlchemyError):
                # Not back to the pool, where it would keep its locks.
                connection.invalidate()
                connection.close()

    def _disconnected(self) -> ColumnElement[bool]:
        return func.pg_try_advisory_xact_lock(servers.c.id).is_(True)

    def _remove(self, connection: Connection, dead: ColumnElement[bool]) -> None:
        for server in connection.execute(select(servers).where(servers.c.id != self._id, dead)):
            # A frozen server's open transaction would hold its locks for as long as it sleeps.
            if server.application_name != self._database.application_name:
                connection.execute(_CUT_OFF, {"name": server.application_name})
            row = select(servers.c.id).filter_by(id=server.id).with_for_update(skip_locked=True)
            connection.execute(delete(servers).where(servers.c.id.in_(row)))

    def _peers(self, connection: Connection) -> frozenset[int]:
        return frozenset(connection.scalars(select(servers.c.id).where(servers.c.id != self._id)))
