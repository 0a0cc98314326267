"""How a feature declares its tables, and the kernel's own. Only the migrations create them."""

from collections.abc import Callable, Sequence
from enum import Enum, auto
from typing import Any

from attrs import frozen
from sqlalchemy import BigInteger, Column, Double, ForeignKey, Index, Integer, MetaData, Table, Text
from sqlalchemy.schema import SchemaItem

metadata = MetaData()

# It is compared byte by byte on both databases, so that a range in an index means the same.
SortedText = Text().with_variant(Text(collation="C"), "postgresql")

TIMES = range(250_000_000_000_000_000)
"""These are the times that can be stored: in microseconds, up to the year 9892."""


class NoExport(Enum):
    """Why an export leaves a table out."""

    PROJECTION = auto()
    """`rebuild` empties it and fills it from the log, and `verify` compares it row by row."""
    DERIVED = auto()
    """`rebuild` empties it too, but its feature says how it is filled and checked."""
    TRANSIENT = auto()
    """Losing it loses nothing that a player was promised."""


class Erasure(Enum):
    """What erasing a player does to a table from which it deletes no row."""

    KEEPS = auto()
    """The table holds nothing about a player but their opaque id."""
    BLANKS = auto()
    """The feature's `erase` overwrites what is personal."""


@frozen
class DeclaredTable:
    table: Table
    export: str | NoExport
    """It is the `record` field of its lines in an export."""
    erase: Sequence[str] | Erasure
    """A row is deleted if any of these columns holds the player's id."""
    personal: str | None
    """It is the name under which a player's own data shows their rows."""


class Tables(list[DeclaredTable]):
    """One feature's tables. None can be added without saying what export and erasure do."""

    def add(
        self,
        name: str,
        *parts: SchemaItem,
        export: str | NoExport,
        erase: Sequence[str] | Erasure,
        personal: str | None = None,
        rowid: bool = False,
    ) -> Table:
        options: dict[str, Any] = {} if rowid else {"sqlite_with_rowid": False}
        table = Table(name, metadata, *parts, **options)
        self.append(DeclaredTable(table, export, erase, personal))
        return table

    def add_log(self, name: str, id_column: str, *, export: str) -> Table:
        """Adds the table of a stream's events."""
        return self.add(
            name,
            key_column(id_column),
            key_column("version", Integer),
            Column("type", Text, nullable=False),
            Column("revision", Integer, nullable=False),
            Column("data", Text, nullable=False, info=holds(_has_no_nul, "an object", json=True)),
            Column("at", BigInteger, nullable=False),
            export=export,
            erase=Erasure.KEEPS,
        )


def key_column(name: str, column_type: type[Integer] = BigInteger, **more: Any) -> Column[int]:
    return Column(name, column_type, primary_key=True, autoincrement=False, **more)


def holds(check: Callable[[Any], object], expected: str, *, json: bool = False) -> dict[str, Any]:
    """Makes a column's `info`, where an import must ask more or less than its type and name say."""
    return {"check": check, "expected": expected, "json": json}


def _has_no_nul(text: str) -> bool:
    return "\0" not in text


A_TIME = holds(TIMES.__contains__, "whole microseconds since 1970")
"""Columns called `at`, or ending in `_at`, are taken for times without it."""
LONG_TEXT = holds(_has_no_nul, "text")


def added_later(default: object) -> dict[str, Any]:
    """Returns a column's `info`, if the exports of an earlier release lack it."""
    return {"default": default}


SECRET = {"secret": True}
"""A player's own data leaves such a column out."""
NOT_TOLD = {"not_told": True}
"""A row goes when the player in such a column is erased, but is no part of their own data."""

TABLES = Tables()

servers = TABLES.add(
    "servers",
    key_column("id"),
    Column("application_name", Text, nullable=False),
    Column("seen_at", Double, nullable=False),
    export=NoExport.TRANSIENT,
    erase=Erasure.KEEPS,
    rowid=True,
)

claims = TABLES.add(
    "claims",
    key_column("player_id"),
    Column("kind", Text, primary_key=True),
    Column("token", BigInteger, nullable=False),
    Column("server_id", BigInteger, ForeignKey(servers.c.id, ondelete="CASCADE"), nullable=False),
    Index("claims_by_server", "server_id"),
    export=NoExport.TRANSIENT,
    erase=Erasure.KEEPS,
    rowid=True,
)

# An import takes it from the slow turns and the jobs.
uptime = TABLES.add(
    "uptime",
    key_column("id", Integer),
    Column("at", BigInteger, nullable=False),
    export=NoExport.TRANSIENT,
    erase=Erasure.KEEPS,
    rowid=True,
)

# Its one row numbers the stored notices. Its lock makes that the order of their commits.
notices = TABLES.add(
    "notices",
    key_column("id", Integer),
    Column("revision", BigInteger, nullable=False),
    export=NoExport.TRANSIENT,
    erase=Erasure.KEEPS,
    rowid=True,
)

stored_notices = TABLES.add(
    "stored_notices",
    key_column("revision"),
    Column("payload", Text, nullable=False),
    export=NoExport.TRANSIENT,
    erase=Erasure.KEEPS,
)

jobs = TABLES.add(
    "jobs",
    Column("kind", Text, primary_key=True),
    Column("key", Text, primary_key=True),
    Column("due", BigInteger, nullable=False, info=A_TIME),
    # The uptime when it was scheduled.
    Column("set_at", BigInteger, nullable=False),
    Column("token", BigInteger, nullable=False),
    Column("attempts", Integer, nullable=False),
    Column("payload", Text, nullable=False, info=LONG_TEXT),
    # The server that is running it. The job is free again when that server's row goes.
    Column(
        "server_id",
        BigInteger,
        ForeignKey(servers.c.id, ondelete="SET NULL"),
        info={"derive": lambda row: None},
    ),
    Index("jobs_by_time", "kind", "due"),
    Index("jobs_by_server", "server_id"),
    export="job",
    erase=Erasure.KEEPS,
)

idempotency_keys = TABLES.add(
    "idempotency_keys",
    key_column("player_id"),
    Column("digest", Text, primary_key=True),
    Column("request", Text, nullable=False),
    Column("made_id", BigInteger, nullable=False),
    Column("expires_at", BigInteger, nullable=False),
    Index("idempotency_keys_by_time", "expires_at"),
    export=NoExport.TRANSIENT,
    erase=["player_id"],
)
