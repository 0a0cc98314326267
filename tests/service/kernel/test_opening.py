"""Databases that cannot keep the promise are refused by name, and migrations wait for nobody."""

import sqlite3
from contextlib import closing

import psycopg
import pytest
from sqlalchemy import text

from service.kernel._databases import _opening as opening
from service.kernel._databases import _postgres as postgres
from service.kernel._databases._opening import open_for_serving
from tests.harness.commands import error_of, run
from tests.harness.waiting import eventually


def execute(db, script):
    if db.startswith("postgresql://"):
        with psycopg.connect(db, autocommit=True) as connection:
            connection.execute(script)
    else:
        with closing(sqlite3.connect(db)) as connection:
            connection.executescript(script)


@pytest.mark.parametrize("versions", [[], ["3f2a9c"], ["0001"], ["a", "b"]], ids=str)
def test_another_programs_alembic_version_is_named(db, versions):
    execute(db, "CREATE TABLE alembic_version (version_num text); CREATE TABLE events (id int)")
    for version in versions:
        execute(db, f"INSERT INTO alembic_version VALUES ('{version}')")
    for command in ("migrate", "games"):
        assert "another program's database: its alembic_version" in error_of(command, "--db", db)


@pytest.mark.parametrize("encoding", ["LATIN1", "SQL_ASCII"])
def test_postgresql_must_be_utf_8(postgres, encoding):
    name = encoding.lower()
    execute(postgres.url(), f"CREATE DATABASE {name} TEMPLATE template0 LOCALE 'C' ENCODING {name}")
    assert f"is encoded in {encoding}, not UTF8" in error_of("migrate", "--db", postgres.url(name))


def test_sqlite_must_be_utf_8(sqlite_db):
    execute(sqlite_db, "PRAGMA encoding = 'UTF-16le'; CREATE TABLE a (b); DROP TABLE a")
    assert "is encoded in UTF-16le" in error_of("migrate", "--db", sqlite_db)


def test_an_old_sqlite_is_refused_before_a_file_is_made(tmp_path, sqlite_db, monkeypatch):
    monkeypatch.setattr(sqlite3, "sqlite_version_info", (3, 31, 1))
    assert "has SQLite 3.31.1, and Adjourn needs" in error_of("serve", "--db", sqlite_db)
    assert not list(tmp_path.iterdir())


def test_migrate_refuses_beside_a_running_sqlite_server(serve, sqlite_db):
    server = serve(sqlite_db)
    assert "in use" in error_of("migrate", "--db", sqlite_db)
    server.stop()
    run("migrate", "--db", sqlite_db)


def test_a_migration_gives_up_on_a_lock_so_that_moves_do_not_queue_behind_it(
    postgres_db, monkeypatch
):
    def upgrade(config, _):
        config.attributes["connection"].execute(text("ALTER TABLE events ADD COLUMN more int"))

    run("migrate", "--db", postgres_db)
    monkeypatch.setattr(opening, "newest_revision", lambda: "next")
    monkeypatch.setattr(opening.command, "upgrade", upgrade)
    monkeypatch.setattr(postgres, "SCHEMA_LOCK_TIMEOUT", "50ms")
    with psycopg.connect(postgres_db) as reader:
        reader.execute("SELECT * FROM events")
        assert "another session holds a table" in error_of("migrate", "--db", postgres_db)


@pytest.mark.parametrize("level", ["off", "local"])
def test_a_reload_does_not_weaken_a_connection_that_is_open(postgres, postgres_db, level):
    def shown():
        with psycopg.connect(postgres_db) as fresh:
            return fresh.execute("SHOW synchronous_commit").fetchone()[0]

    def reload(change, expected):
        execute(postgres_db, f"ALTER SYSTEM {change}")
        execute(postgres_db, "SELECT pg_reload_conf()")
        eventually(lambda: shown() == expected)

    with open_for_serving(postgres_db) as database:
        try:
            reload(f"SET synchronous_commit = {level}", level)
            with database.writing() as old, database.writing() as new:
                assert {each.scalar(text("SHOW synchronous_commit")) for each in (old, new)} == {
                    "on"
                }
        finally:
            reload("RESET synchronous_commit", "on")


def test_a_server_warns_of_a_postgresql_that_does_not_flush(postgres_db, logged):
    with open_for_serving(postgres_db) as database:
        flushes = database.read(lambda connection: connection.scalar(text("SHOW fsync"))) == "on"
    assert [entry["setting"] for entry in logged] == ([] if flushes else ["fsync = off"])
