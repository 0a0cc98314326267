"""Makes a database hold what a backup or an export holds, all or nothing."""

import io
import tempfile
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING, cast

from attrs import define
from sqlalchemy import Connection, inspect

from service.base import AdjournError, Progress
from service.kernel import (
    VERSION_TABLE,
    Database,
    SqliteDatabase,
    connect,
    files_of,
    migrate_schema,
    parse_location,
    revision_of,
    run_migrations,
    whole_schema,
)
from service.operations import _files as files
from service.operations._backup import check_copy, summary_of
from service.operations._export import export_database
from service.operations._importing import Import, has_been_used
from service.operations._rebuild import count_games
from service.operations._replacing import (
    check_replaceable,
    replace_database,
    time_for_names,
    unopened,
)
from service.operations._replaying import LoadGames

if TYPE_CHECKING:
    from service.kernel import PostgresDatabase

_SQLITE, _PG_DUMP = b"SQLite format 3\0", b"PGDMP"
_JOURNAL_MODE, _WRITE_AHEAD = slice(18, 19), b"\2"


@define
class Restore:
    location: str
    load_games: LoadGames
    progress: Progress
    allow_damage: bool = False
    keep_schema: bool = False
    """It leaves a SQLite backup at its own schema, for the version of Adjourn that wrote it."""
    records: int = 0
    """It says how many records an export had."""
    games: int = 0

    def run(self, source: Path) -> str | None:
        """Returns where the data that it replaced is kept, if there was any."""
        target = parse_location(self.location)
        with files.reading(source) as (file, size):
            if file.peek(16).startswith(_PG_DUMP):
                raise AdjournError(f"{files.name_of(source)} is pg_dump's: use pg_restore")
            if self.keep_schema and not (_is_sqlite(file) and isinstance(target, Path)):
                raise AdjournError("--keep-schema is for a SQLite backup that stays on SQLite")
            if isinstance(target, Path):
                return self._to_sqlite(target.resolve(), source, file, size)
            return self._to_postgresql(source, file, size)

    def run_import(self, source: Path) -> None:
        """It reads only from an export, and only into a database that has not been used."""
        target = parse_location(self.location)
        with files.reading(source) as (file, size):
            if _is_sqlite(file):
                raise AdjournError(f"{files.name_of(source)} is a backup: use `adjourn restore`")
            with files.write_errors(Path(self.location)):
                is_new = isinstance(target, Path) and not target.exists()
            if isinstance(target, Path) and is_new:
                self._to_sqlite(target.resolve(), source, file, size, replace=False)
                return
            with closing(connect(self.location, create=True)) as database:
                database.check_suitable()
                revision_of(database)
                if isinstance(database, SqliteDatabase):
                    database.use_write_ahead_log()
                with database.writing_alone() as connection:
                    # This comes before the upgrade, which an older Adjourn could not take back.
                    if has_been_used(connection):
                        raise AdjournError(f"{database.name} has been used; import needs a new one")
                    database.lock_schema(connection)
                    run_migrations(connection)
                    self._import(database, connection, file, size)

    def _to_sqlite(
        self, target: Path, source: Path, file: io.BufferedReader, size: int, replace: bool = True
    ) -> str | None:
        if source != files.STANDARD_STREAM and source.resolve() in files_of(target):
            raise AdjournError(f"{source} is the database itself")
        check_replaceable(target)
        with files.draft_in(target.parent) as draft:
            if is_backup := _is_sqlite(file):
                self._take_backup(source, file, draft)
            with closing(SqliteDatabase(draft, create=False)) as database:
                database.name = str(target)
                if not self.keep_schema:
                    migrate_schema(database)
                if not is_backup:
                    with database.writing() as connection:
                        self._import(database, connection, file, size)
                database.make_one_file()
            if not replace and target.exists():
                raise AdjournError(f"{target} has been made meanwhile; import needs a new one")
            kept = replace_database(target, draft)
        return str(kept) if kept else None

    def _to_postgresql(self, source: Path, file: io.BufferedReader, size: int) -> str | None:
        if _is_sqlite(file):
            with files.draft_in(Path(tempfile.gettempdir())) as draft:
                self._take_backup(source, file, draft)
                with closing(SqliteDatabase(draft, create=False)) as backup:
                    export_database(
                        backup, exported := draft.with_name("export"), self.progress, replace=True
                    )
                return self.run(exported)
        with closing(connect(self.location, create=False)) as database:
            database.check_suitable()
            revision = revision_of(database)
            with database.writing_alone() as connection:
                database.lock_schema(connection)
                kept = None
                if revision is not None and has_been_used(connection):
                    kept = _unused_schema(connection)
                    tables = [*whole_schema().tables, VERSION_TABLE]
                    cast("PostgresDatabase", database).move_tables(connection, tables, kept)
                run_migrations(connection)
                self._import(database, connection, file, size)
        return kept and f"schema {kept}"

    def _take_backup(self, source: Path, file: io.BufferedReader, draft: Path) -> None:
        """SQLite opens only the copy, so the backup never changes, and what is checked is used."""
        name, in_wal_mode = files.name_of(source), file.peek(20)[_JOURNAL_MODE] == _WRITE_AHEAD
        # A backup is one file. A database that was replaced may have its last moves beside it.
        wal = Path(f"{source.resolve()}-wal")
        if in_wal_mode and source != files.STANDARD_STREAM and wal.exists():
            with unopened(source), wal.open("rb") as log:
                _copy(file, draft)
                _copy(log, Path(f"{draft}-wal"))
        else:
            _copy(file, draft)
        damage = check_copy(draft, name, self.load_games, self.progress)
        if damage and not self.allow_damage:
            raise AdjournError(f"{name}, {summary_of(damage)}; --allow-damage restores it as it is")
        with closing(SqliteDatabase(draft, create=False)) as backup:
            self.games = backup.read(count_games)

    def _import(
        self, database: Database, connection: Connection, file: io.BufferedReader, size: int
    ) -> None:
        job = Import(database, self.load_games(), self.progress, self.allow_damage)
        job.fill(connection, file, size)
        self.records, self.games = job.records, job.games


def _is_sqlite(file: io.BufferedReader) -> bool:
    return file.peek(len(_SQLITE)).startswith(_SQLITE)


def _copy(file: io.BufferedReader, draft: Path) -> None:
    with draft.open("wb", buffering=0) as copy:
        # Apart, so that a failure is blamed on the right file.
        while chunk := memoryview(file.read(2**20)):
            with files.write_errors(draft.parents[1]):
                while chunk:
                    chunk = chunk[copy.write(chunk) :]


def _unused_schema(connection: Connection) -> str:
    first, taken = f"replaced_{time_for_names()}", inspect(connection).get_schema_names()
    alike = sum(name.startswith(first) for name in taken)
    return f"{first}_{alike + 1}" if alike else first
