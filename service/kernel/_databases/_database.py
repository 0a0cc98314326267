"""What the service needs of a database. The two subclasses hold all that differs."""

import secrets
from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, contextmanager, suppress
from functools import cache
from itertools import chain, islice
from typing import Any, ClassVar, TypeAlias, TypeVar

from attrs import Factory, define, frozen
from sqlalchemy import Connection, Engine, Executable, Table
from sqlalchemy.dialects import postgresql, sqlite
from sqlalchemy.exc import DBAPIError, IntegrityError, SQLAlchemyError

from service.base import AdjournError, Clock, Conflict, StorageError, wall_clock
from service.settings import Settings

T = TypeVar("T")
Work: TypeAlias = Callable[[Connection], T]
Row: TypeAlias = Mapping[str, Any]

ROWS_AT_A_TIME = 2000
_DEADLOCK = "40P01"
_ATTEMPTS = 100


def stream(connection: Connection, query: Executable) -> Iterator[Any]:
    """Yields a result of any size, a few rows at a time."""
    with connection.execute(query, execution_options={"yield_per": ROWS_AT_A_TIME}) as result:
        yield from chain.from_iterable(result.partitions())


def in_batches(items: Iterable[T], size: int = ROWS_AT_A_TIME) -> Iterator[list[T]]:
    rest = iter(items)
    while batch := list(islice(rest, size)):
        yield batch


@cache
def replacing(table: Table) -> str:
    key = [column.name for column in table.primary_key]
    others = (column.name for column in table.c if not column.primary_key)
    replace = ", ".join(f'"{name}" = excluded."{name}"' for name in others)
    return f"ON CONFLICT ({', '.join(key)}) DO UPDATE SET {replace}"


@frozen
class Runtime:
    """What a transaction knows of the process that runs it: a server, or else a command."""

    settings: Settings = Factory(Settings)
    clock: Clock = wall_clock.now
    uptime: Callable[[], int] | None = None
    on_commit: "Callable[[Transaction], None] | None" = None
    games: Mapping[str, Any] = Factory(dict)
    """These are the hosted games by kind, during a rebuild: some projections need their rules."""

    @property
    def serves(self) -> bool:
        return self.on_commit is not None


@define
class Transaction:
    """What a writing connection has yet to do before its commit, and to tell after it."""

    database: "Database"
    runtime: Runtime
    now: int
    uptime: int | None = None
    notices: defaultdict[Any, set[int]] = Factory(lambda: defaultdict(set))
    jobs: dict[tuple[Any, str], Any] = Factory(dict)
    finished_jobs: set[tuple[str, str]] = Factory(set)
    before_commit: dict[Work[None], None] = Factory(dict)
    """Each step is there once, in the order in which it was first asked for."""

    @staticmethod
    def of(connection: Connection) -> "Transaction":
        """Only a connection of `Database.writing` has one."""
        transaction: Transaction = connection.info["transaction"]
        return transaction


class Database(ABC):
    shared: ClassVar[bool]
    """Whether several servers may use it at once."""

    def __init__(self, engine: Engine, name: str) -> None:
        self.engine = engine
        self.name = name
        """It is its path, or its URL without the password."""
        self.runtime = Runtime()
        self.application_name = f"adjourn-{secrets.token_hex(8)}"
        """It tells this process's connections and notices from those of other servers."""
        self._upserts: dict[Table, Executable] = {}

    @contextmanager
    def reading(self) -> Iterator[Connection]:
        """Yields one consistent snapshot, which holds up no writer."""
        with self.reporting_errors(), self.engine.connect() as connection:
            self._begin_reading(connection)
            yield connection

    @contextmanager
    def writing(self) -> Iterator[Connection]:
        """Yields one transaction, on disk when the block ends. Raises Conflict or StorageError."""
        runtime = self.runtime
        with self.reporting_errors(), self.engine.connect() as connection:
            self._begin_writing(connection)
            transaction = Transaction(self, runtime, runtime.clock())
            connection.info["transaction"], steps = transaction, transaction.before_commit
            yield connection
            while steps:
                del steps[step := next(iter(steps))]
                step(connection)
            connection.commit()
        if runtime.on_commit is not None:
            runtime.on_commit(transaction)

    def write(self, work: Work[T]) -> T:
        """It is for a command. Work that loses a race with a server is done again."""
        for _ in range(_ATTEMPTS):
            with suppress(Conflict), self.writing() as connection:
                return work(connection)
        raise AdjournError("the games keep changing; try again")

    def read(self, work: Work[T]) -> T:
        with self.reading() as connection:
            return work(connection)

    @contextmanager
    def reporting_errors(self) -> Iterator[None]:
        try:
            yield
        except SQLAlchemyError as error:
            raise self._explain(error) from None

    def upsert(self, connection: Connection, table: Table, rows: Sequence[Row]) -> None:
        """Of rows with the same key, the last counts."""
        if len(rows) > 1 and all(len(row) == len(table.c) for row in rows):
            self._upsert_at_once(connection, table, rows)
            return
        if table not in self._upserts:
            insert = self.insert(table)
            self._upserts[table] = insert.on_conflict_do_update(
                index_elements=list(table.primary_key),
                set_={c.name: insert.excluded[c.name] for c in table.c if not c.primary_key},
            )
        if rows:
            connection.execute(self._upserts[table], rows)

    def replace_rows(
        self, connection: Connection, table: Table, rows: Sequence[Sequence[object]]
    ) -> None:
        """Works like `insert_many`, but a row takes the place of a stored one with its key."""
        if rows:
            self.insert_where(connection, table, rows, f"true {replacing(table)}")

    @contextmanager
    def taking_turns(self) -> Iterator[None]:
        """Put it around each of the many transactions of long work, so that a server's get in."""
        yield

    def close(self) -> None:
        self.engine.dispose()

    def peek(self, query: str) -> object:
        """Returns one value at once, in the calling thread, or None if that cannot be done."""
        return None

    def check_suitable(self) -> None:  # noqa: B027
        """Raises StorageError, with the cause, if a server could not work on it."""

    def risky_settings(self) -> list[str]:
        """Names the settings that no session can change, and with which a power cut loses moves."""
        return []

    def reason_for_waiting(self) -> str:
        """Returns what holds up a commit that does not return, as far as can be told."""
        return "the disk is slow, or another program is writing to the database"

    @abstractmethod
    def insert(self, table: Table) -> sqlite.Insert | postgresql.Insert: ...

    @abstractmethod
    def insert_many(
        self, connection: Connection, table: Table, rows: Sequence[Sequence[object]]
    ) -> None:
        """Insert rows, each in the order of the table's columns, in as few calls as can be."""

    @abstractmethod
    def insert_where(
        self, connection: Connection, table: Table, rows: Sequence[Sequence[object]], condition: str
    ) -> int:
        """Works like `insert_many`, but only for the rows that meet a condition.

        Returns how many did.

        The condition is SQL, with `{n}` for a row's value n. After its columns, a row may have
        whole numbers that are for the condition alone.
        """

    @abstractmethod
    def lock_players(self, connection: Connection, players: Iterable[int]) -> None:
        """Keep other transactions from rating these players until this one ends."""

    def lock_ratings(  # noqa: B027
        self, connection: Connection, kinds: Iterable[str], *, alone: bool
    ) -> None:
        """Whoever rates games shares this lock, and a re-rating takes it alone."""

    def lock_feed(self, connection: Connection) -> None:  # noqa: B027
        """Keep other transactions from adding to the feed until this one ends."""

    def lock_out_servers(self, connection: Connection) -> None:  # noqa: B027
        """Raises InUse if a server is running on a database that several can share."""

    def take_slot(self, connection: Connection) -> int:
        """Returns a small number that no other transaction gets until this one ends."""
        return 0

    @abstractmethod
    def lock_schema(self, connection: Connection) -> None:
        """Keep others from migrating until this transaction ends."""

    @abstractmethod
    def writing_alone(self) -> AbstractContextManager[Connection]:
        """Opens a transaction with no server running. Raises AdjournError if one is."""

    @abstractmethod
    def tidy(self) -> None:
        """Give back temporary disk space, if that can be done without waiting."""

    @abstractmethod
    def _begin_reading(self, connection: Connection) -> None: ...

    @abstractmethod
    def _begin_writing(self, connection: Connection) -> None: ...

    def _upsert_at_once(self, connection: Connection, table: Table, rows: Sequence[Row]) -> None:
        names, key = table.c.keys(), [column.name for column in table.primary_key]
        latest = {tuple(row[name] for name in key): [row[name] for name in names] for row in rows}
        # Rows go in the order of their keys, so that two servers do not deadlock.
        self.replace_rows(connection, table, [latest[each] for each in sorted(latest)])

    def _explain(self, error: SQLAlchemyError) -> AdjournError:
        cause = error.orig if isinstance(error, DBAPIError) else error
        # The lines after the first can quote a row, and with it an address or a card.
        reason = str(cause).strip().partition("\n")[0]
        if isinstance(error, IntegrityError) or getattr(cause, "sqlstate", None) == _DEADLOCK:
            return Conflict(reason)
        return StorageError(f"database {self.name}: {reason}")
