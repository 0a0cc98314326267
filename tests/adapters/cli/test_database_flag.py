"""What every command makes of a `--db` that is not what it should be; and `migrate`."""

import os
import sqlite3
from contextlib import closing
from pathlib import Path

import pytest

from service.kernel._databases._opening import newest_revision
from tests.harness.commands import error_of, is_sound, run
from tests.harness.snapshots import contents
from tests.harness.stored import sql

COMMANDS = [
    *("games", "show 5", "scoreboard othello", "backup copy", "export copy", "verify", "rebuild"),
    *("migrate", "erase Ann", "abandon 5", "ban 192.0.2.1", "unban 192.0.2.1", "bans"),
]


@pytest.mark.parametrize("command", COMMANDS)
def test_a_mistyped_path_is_an_error_and_makes_no_file(tmp_path, monkeypatch, command):
    monkeypatch.chdir(tmp_path)
    assert "there is no database at ajdourn.db" in error_of(*command.split(), "--db", "ajdourn.db")
    assert not list(tmp_path.iterdir())


def test_a_path_that_cannot_be_looked_at_is_one_line(tmp_path):
    assert "cannot open" in error_of("games", "--db", tmp_path / ("x" * 300))
    assert "there is no database" in error_of("games", "--db", tmp_path)


def test_a_mistyped_url_is_an_error_without_its_password(postgres):
    line = error_of("games", "--db", postgres.url("typo").replace("@", ":hunter2@"))
    assert '"typo" does not exist' in line and "hunter2" not in line


@pytest.mark.parametrize("command", ["games", "migrate"])
def test_other_files_are_left_alone(tmp_path, command):
    (letter := tmp_path / "letter.txt").write_text("Dear Ann,\n" * 100)
    with closing(sqlite3.connect(other := tmp_path / "other.db")) as connection:
        connection.execute("CREATE TABLE recipes (name)")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    assert "not a database" in error_of(command, "--db", letter)
    assert "another program's" in error_of(command, "--db", other)
    assert before == {path: path.read_bytes() for path in tmp_path.iterdir()}


def test_migrate_makes_the_schema_of_an_empty_database(db):
    if not db.startswith("postgresql://"):
        Path(db).touch(0o644)
    assert "holds no Adjourn data" in error_of("games", "--db", db)
    assert run("migrate", "--db", db).out == f"The schema is {newest_revision()}; it was empty.\n"
    assert is_sound(db)


def test_migrate_changes_nothing_that_is_up_to_date(stored):
    before = contents(stored)
    assert "already" in run("migrate", "--db", stored).out
    assert contents(stored) == before


def test_a_newer_schema_is_refused(stored):
    sql(stored, "UPDATE alembic_version SET version_num = '9999'")
    for command in ("migrate", "games", "rebuild"):
        assert "upgrade Adjourn" in error_of(command, "--db", stored)


@pytest.mark.parametrize("touched", [False, True])
def test_a_database_is_its_owners_alone(serve, sqlite_db, touched):
    if touched:
        Path(sqlite_db).touch(0o644)
    serve(sqlite_db)
    files = list(Path(sqlite_db).parent.iterdir())
    assert len(files) == 4 and {file.stat().st_mode & 0o777 for file in files} == {0o600}


def test_the_lock_file_belongs_to_the_databases_owner(stored_file):
    if os.geteuid() == 0:
        os.chown(stored_file, 65534, 65534)
    run("rebuild", "--db", stored_file)
    assert Path(f"{stored_file}.lock").stat().st_uid == Path(stored_file).stat().st_uid
