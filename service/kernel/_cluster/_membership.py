"""Which servers are alive: those with a row in `servers`.

Deleting a server's row frees its seats and names, and makes its further writes fail.
"""

from collections.abc import Iterator
from contextlib import contextmanager, suppress
from typing import TypeVar

from sqlalchemy import ColumnElement, Connection, delete, func, insert, select, text, update
from sqlalchemy.exc import SQLAlchemyError

from service.base import AdjournError, random_token
from service.kernel._databases._database import Work
from service.kernel._databases._postgres import LockSpace, PostgresDatabase
from service.kernel._tables import servers

T = TypeVar("T")

_BEATS_PER_LEASE = 10
# After an outage or a stall of the database everyone looks dead, until they have beaten again.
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
        self._joined = False
        self._good_beats = 0
        self._seen_at = 0.0

    def join(self) -> tuple[int, frozenset[int]]:
        """Returns a new id for this server, and the ids of the others."""
        self._disconnect()
        self._id, self._joined, self._seen_at = random_token(), False, 0.0
        with self._session() as connection:
            self._remove(connection, self._disconnected())
            name = self._database.application_name
            row = {"id": self._id, "application_name": name, "seen_at": _NOW}
            connection.execute(insert(servers).values(row))
            peers = self._peers(connection)
        self._joined = True
        return self._id, peers

    def beat(self) -> frozenset[int] | None:
        """Returns the other servers, or None if this one is not among them and must join again."""
        if not self._joined:
            # A join that failed may have left a row, under an id that the caller never got.
            return None
        return self._despite_a_broken_connection(self._beat)

    def leave(self) -> None:
        remove = delete(servers).where(servers.c.id == self._id)
        self._despite_a_broken_connection(lambda connection: connection.execute(remove))
        self._disconnect()

    def _beat(self, connection: Connection) -> frozenset[int] | None:
        # A row that lacks our last beat is in a database that has lost commits, as in a failover.
        ours = (servers.c.id == self._id) & (servers.c.seen_at >= self._seen_at)
        alive = update(servers).where(ours).values(seen_at=_NOW)
        if (now := connection.scalar(alive.returning(servers.c.seen_at))) is None:
            return None
        stalled, self._seen_at = now - self._seen_at > self._lease / 2, now
        self._good_beats = 1 if stalled else self._good_beats + 1
        if self._good_beats >= _BEATS_BEFORE_JUDGING:
            silent = now - servers.c.seen_at
            crashed = (silent > 2 * self.beat_seconds) & self._disconnected()
            self._remove(connection, crashed | (silent > self._lease))
        return self._peers(connection)

    def _despite_a_broken_connection(self, work: Work[T]) -> T:
        """Waiting for the next beat would make this server look like one that has crashed."""
        if self._connection is not None:
            with suppress(AdjournError), self._session() as connection:
                return work(connection)
        with self._session() as connection:
            return work(connection)

    @contextmanager
    def _session(self) -> Iterator[Connection]:
        try:
            with self._database.reporting_errors():
                yield self._connected()
        except AdjournError:
            self._disconnect()
            raise

    def _connected(self) -> Connection:
        """Returns a connection whose locks PostgreSQL frees the moment this process dies."""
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
                # It must not go back to the pool, where it would keep its locks.
                connection.invalidate()
                connection.close()

    def _disconnected(self) -> ColumnElement[bool]:
        return func.pg_try_advisory_xact_lock(servers.c.id).is_(True)

    def _remove(self, connection: Connection, dead: ColumnElement[bool]) -> None:
        found = connection.execute(select(servers).where(servers.c.id != self._id, dead)).all()
        # A frozen server's open transaction would hold its locks for as long as it sleeps.
        for name in {server.application_name for server in found}:
            if name != self._database.application_name:
                connection.execute(_CUT_OFF, {"name": name})
        for server in found:
            row = select(servers.c.id).filter_by(id=server.id).with_for_update(skip_locked=True)
            connection.execute(delete(servers).where(servers.c.id.in_(row)))

    def _peers(self, connection: Connection) -> frozenset[int]:
        return frozenset(connection.scalars(select(servers.c.id).where(servers.c.id != self._id)))
