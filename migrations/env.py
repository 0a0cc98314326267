"""Runs the migrations, on the server's own connection or for the `alembic` command."""

import os
from contextlib import closing

from alembic import context
from sqlalchemy import Connection

from service.kernel import (
    SqliteDatabase,
    Transaction,
    connect,
    create_views,
    detach_views,
    features,
    whole_schema,
)
from service.settings import Settings


def run(connection: Connection) -> None:
    context.configure(connection=connection, target_metadata=whole_schema(), render_as_batch=True)
    before = context.get_context().get_current_revision()
    # Commands such as `alembic current` come here too, and have no destination.
    if before != context.get_head_revision() and "destination_rev" in context.get_context().opts:
        detach_views(connection)
    context.run_migrations()
    if before != context.get_context().get_current_revision() == context.get_head_revision():
        create_views(connection)
        for feature in features():
            if feature.upgrade:
                feature.upgrade(Transaction.of(connection).database, connection)


if given := context.config.attributes.get("connection"):
    run(given)
else:
    default = os.environ.get("ADJOURN_DB", Settings().db)
    location = context.get_x_argument(as_dictionary=True).get("db", default)
    with closing(connect(location, create=True)) as database:
        if isinstance(database, SqliteDatabase):
            database.reserve()
        with database.writing() as own:
            database.lock_schema(own)
            run(own)
