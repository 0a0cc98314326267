"""SQLite: one file, one server."""

import fcntl
import os
import sqlite3
import time
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import ExitStack, closing, contextmanager, suppress
from itertools import chain
from operator import methodcaller
from pathlib import Path

from sqlalchemy import Connection, QueuePool, Table, create_engine
from sqlalchemy.dialects import sqlite

from service.base import InUse, StorageError
from service.kernel._databases._database import Database, in_batches, replacing

OLDEST_SQLITE = (3, 32, 0)
"""It is the first version whose statements take `_MAX_VARIABLES`."""
WAL_BYTES_KEPT = 32 * 2**20
_BUSY_SECONDS = 10
_PAUSE_SECONDS = 0.01
_LOCK_FILE_FLAGS = os.O_CREAT | os.O_RDWR | os.O_NOFOLLOW
_MAX_VARIABLES = 32_766
_PRAGMAS = (
    "synchronous = FULL",
    # macOS needs this for a flush to reach the disk; other systems ignore it.
    "fullfsync = ON",
    # An erased name must not linger in free pages.
    "secure_delete = ON",
    f"journal_size_limit = {WAL_BYTES_KEPT}",
    "wal_autocheckpoint = 4000",
)
# By default, a byte that is not UTF-8 fails the whole query, with an error that quotes the row.
_DECODE = methodcaller("decode", "utf-8", "backslashreplace")
_INDEXES = "SELECT name, sql FROM sqlite_master WHERE type = 'index' AND tbl_name = ? AND sql > ''"


def _as_values(rows: Sequence[Sequence[object]]) -> Iterator[tuple[str, tuple[object, ...]]]:
    """Yields VALUES clauses with their parameters, as few as SQLite allows."""
    if rows:
        row = f"({','.join('?' * len(rows[0]))})"
        for chunk in in_batches(rows, _MAX_VARIABLES // len(rows[0])):
            yield f"VALUES {','.join([row] * len(chunk))}", tuple(chain.from_iterable(chunk))


def files_of(path: Path) -> list[Path]:
    return [Path(f"{path}{suffix}") for suffix in ("", "-wal", "-shm", "-journal", ".lock")]


@contextmanager
def reserved(path: Path, name: str) -> Iterator[None]:
    """Keep servers off this file, which need not exist. Raises InUse if one has it."""
    # A file of its own: closing a second descriptor of the database would drop SQLite's locks.
    with ExitStack() as stack:
        try:
            descriptor = os.open(f"{path}.lock", _LOCK_FILE_FLAGS, 0o600)
            stack.callback(os.close, descriptor)
            hand_over(descriptor, path)
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            raise InUse(f"{name} is in use by another Adjourn server") from None
        except OSError as error:
            raise StorageError(f"cannot lock {name}: {error.strerror}") from None
        yield


def hand_over(file: int | Path, database: Path) -> None:
    """Give a file to the database's owner, or a command under sudo would lock the server out."""
    if os.geteuid() == 0:
        owner = (database if database.exists() else database.parent).stat()
        with suppress(PermissionError):
            os.chown(file, owner.st_uid, owner.st_gid)


def _check_version() -> None:
    if sqlite3.sqlite_version_info < OLDEST_SQLITE:
        found, needed = (
            ".".join(map(str, v)) for v in (sqlite3.sqlite_version_info, OLDEST_SQLITE)
        )
        raise StorageError(f"this Python has SQLite {found}, and Adjourn needs {needed} or later")


class SqliteDatabase(Database):
    shared = False

    def __init__(self, path: Path, *, create: bool) -> None:
        _check_version()
        self.path = path.resolve()
        self._held = ExitStack()
        self.files = files_of(self.path)
        self.is_new = False
        self._next_turn = 0.0
        self._peeking: sqlite3.Connection | None = None
        try:
            if create:
                self._create_privately()
            if not self.path.is_file():
                raise StorageError(f"there is no database at {path}")
        except OSError as error:
            verb = "create" if create else "open"
            raise StorageError(f"cannot {verb} {self.path}: {error.strerror}") from None
        engine = create_engine(
            "sqlite://",
            creator=self.connect,
            poolclass=QueuePool,
            pool_size=12,
            pool_use_lifo=True,
            hide_parameters=True,
        )
        super().__init__(engine, str(path))

    def connect(self, busy_seconds: float = _BUSY_SECONDS) -> sqlite3.Connection:
        connection = sqlite3.connect(
            f"{self.path.as_uri()}?mode=rw",
            uri=True,
            timeout=busy_seconds,
            isolation_level=None,
            check_same_thread=False,
        )
        connection.text_factory = _DECODE
        for pragma in _PRAGMAS:
            connection.execute(f"PRAGMA {pragma}")
        return connection

    def peek(self, query: str) -> object:
        """With a write-ahead log, a read waits for no writer."""
        try:
            self._peeking = self._peeking or self.connect(busy_seconds=0)
            return next(iter(self._peeking.execute(query).fetchall()), [None])[0]
        except sqlite3.Error:
            return None

    def check_suitable(self) -> None:
        encoding = self.read(lambda db: db.exec_driver_sql("PRAGMA encoding").scalar())
        if encoding != "UTF-8":
            raise StorageError(f"{self.name} is encoded in {encoding}, not UTF-8: use a new file")

    def use_write_ahead_log(self) -> None:
        """With a rollback journal, FULL does not flush the deletion that makes the commit."""
        self._set_journal_mode("wal")

    def make_one_file(self) -> None:
        """Closing would do so too, but says nothing if the `-wal` file cannot be moved in."""
        self.engine.dispose()
        self._set_journal_mode("delete")
        self.use_write_ahead_log()

    def reserve(self) -> None:
        """Be the only server of this file until `close`."""
        self._held.enter_context(reserved(self.path, self.name))

    @contextmanager
    def taking_turns(self) -> Iterator[None]:
        """SQLite has no queue for its lock: whoever waits only tries again now and then."""
        time.sleep(max(0, self._next_turn - time.monotonic()))
        try:
            yield
        finally:
            self._next_turn = time.monotonic() + _PAUSE_SECONDS

    def close(self) -> None:
        super().close()
        if self._peeking is not None:
            self._peeking.close()
        self._held.close()

    def insert(self, table: Table) -> sqlite.Insert:
        return sqlite.insert(table)

    def insert_many(
        self, connection: Connection, table: Table, rows: Sequence[Sequence[object]]
    ) -> None:
        # One statement, because executemany takes the GIL from the event loop for every row.
        # OR FAIL, or SQLite would copy each page to a journal in order to undo just this statement.
        for values, parameters in _as_values(rows):
            connection.exec_driver_sql(f"INSERT OR FAIL INTO {table.name} {values}", parameters)

    def replace_rows(
        self, connection: Connection, table: Table, rows: Sequence[Sequence[object]]
    ) -> None:
        if self.runtime.serves or not rows:
            super().replace_rows(connection, table, rows)
        else:
            # With no event loop to take the GIL from, one short statement is the quicker.
            insert = f"INSERT OR FAIL INTO {table.name} VALUES ({','.join('?' * len(table.c))})"
            connection.exec_driver_sql(f"{insert} {replacing(table)}", list(map(tuple, rows)))

    def insert_where(
        self, connection: Connection, table: Table, rows: Sequence[Sequence[object]], condition: str
    ) -> int:
        names = [f"column{n + 1}" for n in range(len(rows[0]))]
        insert = f"INSERT OR FAIL INTO {table.name} SELECT {','.join(names[: len(table.c)])}"
        where = condition.format(*names)
        return sum(
            connection.exec_driver_sql(f"{insert} FROM ({values}) WHERE {where}", given).rowcount
            for values, given in _as_values(rows)
        )

    def lock_players(self, connection: Connection, players: Iterable[int]) -> None:
        """A writing transaction already has the whole file."""

    def lock_schema(self, connection: Connection) -> None:
        """A writing transaction already has the whole file."""

    @contextmanager
    def writing_alone(self) -> Iterator[Connection]:
        with reserved(self.path, self.name), self.writing() as connection:
            yield connection

    def tidy(self) -> None:
        with suppress(FileNotFoundError):
            if Path(f"{self.path}-wal").stat().st_size > WAL_BYTES_KEPT:
                self.empty_write_ahead_log(busy_seconds=0)

    def empty_write_ahead_log(self, busy_seconds: float) -> bool:
        """Returns False if a reader still needs it."""
        with suppress(sqlite3.OperationalError), closing(self.connect(busy_seconds)) as connection:
            return not connection.execute("PRAGMA wal_checkpoint(TRUNCATE)").fetchone()[0]
        return False

    def scrub(self, connection: Connection, table: Table) -> None:
        """Write a table and its indexes afresh, so that the file keeps nothing of former rows.

        `secure_delete` misses the stale copies that a row leaves behind when a page is split.
        """
        execute = connection.exec_driver_sql
        indexes = execute(_INDEXES, (table.name,)).all()
        for index in indexes:
            execute(f"DROP INDEX {index.name}")
        execute(f"CREATE TEMP TABLE kept AS SELECT * FROM {table.name}")
        execute(f"DELETE FROM {table.name}")
        execute(f"INSERT INTO {table.name} SELECT * FROM kept")
        execute("DROP TABLE kept")
        for index in indexes:
            execute(index.sql)

    def damage_to_file(self, connection: Connection) -> list[str]:
        """Returns what SQLite's own check finds, such as an index that has lost a row."""
        found = connection.exec_driver_sql("PRAGMA integrity_check").scalars()
        return [line for text in found if text != "ok" for line in text.splitlines()]

    def copy_to(self, path: Path, on_progress: Callable[[int, int], None]) -> None:
        """Copies one snapshot, as a single file. Progress is in pages copied and pages in all."""
        try:
            with closing(self.connect()) as source, closing(sqlite3.connect(path)) as copy:
                # Without a transaction held open, every move would start the copy over.
                source.execute("BEGIN")
                source.execute("SELECT count(*) FROM sqlite_master").fetchall()
                source.backup(
                    copy, pages=1024, progress=lambda _, left, all: on_progress(all - left, all)
                )
                copy.execute("PRAGMA journal_mode = DELETE")
        except sqlite3.Error as error:
            raise StorageError(f"cannot copy {self.name}: {error}") from None

    def _set_journal_mode(self, mode: str) -> None:
        with self.reporting_errors(), self.engine.connect() as connection:
            # Where it cannot change, SQLite answers with the old mode and no error.
            if connection.exec_driver_sql(f"PRAGMA journal_mode = {mode}").scalar() != mode:
                raise StorageError(f"{self.name} cannot have journal_mode {mode}: use a local disk")

    def _begin_reading(self, connection: Connection) -> None:
        connection.exec_driver_sql("BEGIN")

    def _begin_writing(self, connection: Connection) -> None:
        # A plain BEGIN would fail, rather than wait, on its first write after someone else's.
        connection.exec_driver_sql("BEGIN IMMEDIATE")

    def _create_privately(self) -> None:
        try:
            os.close(os.open(self.path, os.O_CREAT | os.O_EXCL, 0o600))
            self.is_new = True
        except FileExistsError:
            if self.path.is_file() and not self.path.stat().st_size:
                with suppress(PermissionError):
                    self.path.chmod(0o600)
