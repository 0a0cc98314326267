"""A database that many tests begin with is made once, and copied from then on."""

import os
from pathlib import Path

import psycopg

from tests.harness import shortcuts

_made = {}


def fill(db, key, make):
    """Make a new database what `make` makes of it. The same key must mean the same contents."""
    if not shortcuts.allowed:
        make()
    elif db.startswith("postgresql://"):
        _fill_postgres(db, key, make)
    elif (contents := _made.get(key)) is not None:
        with os.fdopen(os.open(db, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "wb") as file:
            file.write(contents)
    else:
        make()
        _made[key] = Path(db).read_bytes()
    return db


def _fill_postgres(db, key, make):
    server, _, name = db.rpartition("/")
    with psycopg.connect(f"{server}/postgres", autocommit=True) as connection:
        if template := _made.get((server, key)):
            connection.execute(f"DROP DATABASE {name} WITH (FORCE)")
            connection.execute(f"CREATE DATABASE {name} TEMPLATE {template} STRATEGY file_copy")
        else:
            make()
            connection.execute(f"CREATE DATABASE like_{name} TEMPLATE {name} STRATEGY file_copy")
            _made[server, key] = f"like_{name}"
