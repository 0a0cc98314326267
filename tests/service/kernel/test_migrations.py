import subprocess
import sys
from contextlib import closing

import pytest
from alembic.autogenerate import compare_metadata
from alembic.migration import MigrationContext
from alembic.operations import BatchOperations
from sqlalchemy import inspect

from service.kernel import detach_views, whole_schema
from service.kernel._databases._opening import connect, open_existing, open_for_serving
from tests.harness.servers import ENVIRONMENT, ROOT

metadata = whole_schema()


def conditions(index):
    return {name: str(option) for name, option in index.get("dialect_options", {}).items()}


def shape(connection):
    """Also what Alembic does not compare: keys, collations, and SQLite's WITHOUT ROWID."""
    found = inspect(connection)
    return {
        name: (
            [(c["name"], repr(c["type"]), c["nullable"]) for c in found.get_columns(name)],
            found.get_pk_constraint(name)["constrained_columns"],
            found.get_foreign_keys(name),
            [{**index, "dialect_options": conditions(index)} for index in found.get_indexes(name)],
            connection.dialect.name == "sqlite" and found.get_table_options(name),
        )
        for name in set(found.get_table_names()) - {"alembic_version"}
    }


def test_the_migrations_make_what_the_models_say(db):
    with open_for_serving(db) as database, database.writing() as connection:
        context = MigrationContext.configure(connection, opts={"compare_server_default": True})
        assert compare_metadata(context, metadata) == []
        migrated = shape(connection)
        detach_views(connection)
        metadata.drop_all(connection)
        metadata.create_all(connection)
        assert shape(connection) == migrated


def test_a_migration_that_fails_leaves_nothing_half_done(db, monkeypatch):
    with monkeypatch.context() as patch, pytest.raises(ZeroDivisionError):
        patch.setattr(BatchOperations, "create_index", lambda *_, **how: 1 / 0)
        open_for_serving(db).__enter__()
    with closing(connect(db, create=False)) as database:
        assert database.read(lambda connection: inspect(connection).get_table_names()) == []


@pytest.mark.parametrize("by", ["variable", "argument"])
def test_alembic_upgrade_head_in_the_checkout(db, by):
    argument, variable = (["-x", f"db={db}"], {}) if by == "argument" else ([], {"ADJOURN_DB": db})
    command = [sys.executable, "-m", "alembic", *argument, "upgrade", "head"]
    subprocess.run(command, cwd=ROOT, env=ENVIRONMENT | variable, check=True)
    with open_existing(db) as database:
        assert database.read(shape).keys() == metadata.tables.keys()
