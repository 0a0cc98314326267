"""Opens a database, and brings its schema up to date."""

from collections.abc import Iterator
from contextlib import closing, contextmanager
from functools import cache, partial
from importlib.resources import files
from pathlib import Path

import structlog
from alembic import command
from alembic.config import Config
from alembic.runtime.migration import MigrationContext
from alembic.script import ScriptDirectory
from sqlalchemy import Connection, inspect, select

from service.base import StorageError
from service.kernel._databases._database import Database
from service.kernel._databases._location import parse_location
from service.kernel._databases._sqlite import SqliteDatabase, reserved
from service.kernel._features import whole_schema

VERSION_TABLE = "alembic_version"
_IN_EVERY_SCHEMA = {"events", "players", "notices"}
_OLDEST_ROLLING = "0007"
"""Servers of an older schema use tables that the upgrade drops, so they must have stopped."""

log = structlog.get_logger()


def connect(location: str, *, create: bool) -> Database:
    """Returns the database as it is, with its schema unchecked."""
    target = parse_location(location)
    if isinstance(target, Path):
        return SqliteDatabase(target, create=create)
    try:
        from service.kernel._databases._postgres import PostgresDatabase
    except ImportError:
        raise StorageError("PostgreSQL needs its driver: install adjourn[postgres]") from None
    return PostgresDatabase(target)


@contextmanager
def open_existing(location: str, *, older: bool = False) -> Iterator[Database]:
    """It is for commands that must neither create nor upgrade a database.

    Some can read an older one.
    """
    with closing(connect(location, create=False)) as database:
        if (revision := revision_of(database)) is None:
            raise StorageError(f"{database.name} holds no Adjourn data")
        if revision != newest_revision() and not older:
            raise StorageError(f"{database.name} has an older schema: run `adjourn migrate`")
        yield database


@contextmanager
def open_for_serving(location: str) -> Iterator[Database]:
    with closing(connect(location, create=True)) as database:
        if isinstance(database, SqliteDatabase):
            database.reserve()
        database.check_suitable()
        _upgrade(database)
        with database.reading() as connection:
            # Finds a truncated or overwritten file without reading the history.
            for table in whole_schema().sorted_tables:
                connection.execute(select(table).limit(1)).all()
        for setting in database.risky_settings():
            log.warning("a power cut could lose moves", setting=setting)
        yield database


def migrate_schema(database: Database) -> str | None:
    """Upgrade the schema, all or nothing. Returns the revision that it had."""
    database.check_suitable()
    if not isinstance(database, SqliteDatabase):
        return _upgrade(database)
    # Before the lock, whose file must not appear beside another program's database.
    revision_of(database)
    with reserved(database.path, database.name):
        return _upgrade(database)


def revision_of(database: Database) -> str | None:
    """Returns None if it is empty. Raises StorageError if it is newer than we are, or not ours."""
    return database.read(partial(_revision, database))


def run_migrations(connection: Connection) -> None:
    command.upgrade(_config(connection), "head")


def _upgrade(database: Database) -> str | None:
    before = revision_of(database)
    if isinstance(database, SqliteDatabase):
        database.use_write_ahead_log()
    if before != newest_revision():
        with database.writing() as connection:
            database.lock_schema(connection)
            # Another server may have migrated while we waited for the lock.
            before = _revision(database, connection)
            if before is not None and before < _OLDEST_ROLLING:
                database.lock_out_servers(connection)
            run_migrations(connection)
    return before


def newest_revision() -> str:
    return _revisions()[0]


@cache
def _revisions() -> list[str]:
    return [script.revision for script in ScriptDirectory.from_config(_config()).walk_revisions()]


def _config(connection: Connection | None = None) -> Config:
    config = Config(attributes={"connection": connection})
    config.set_main_option("script_location", str(files("migrations")).replace("%", "%%"))
    return config


def _revision(database: Database, connection: Connection) -> str | None:
    tables = set(inspect(connection).get_table_names())
    if VERSION_TABLE not in tables:
        if tables and not database.shared:
            raise StorageError(f"{database.name} is another program's database")
        return None
    heads = MigrationContext.configure(connection).get_current_heads()
    if len(heads) > 1 or ((heads or len(tables) > 1) and not tables >= _IN_EVERY_SCHEMA):
        raise StorageError(
            f"{database.name} is another program's database: its {VERSION_TABLE} is not Adjourn's"
        )
    revision = heads[0] if heads else None
    if revision is not None and revision not in _revisions():
        raise StorageError(
            f"{database.name} has schema {revision!r:.40}, which is newer than this Adjourn's"
            f" ({newest_revision()}): upgrade Adjourn"
        )
    return revision
