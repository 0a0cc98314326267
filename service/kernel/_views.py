"""SQL views for outside readers. They follow today's tables, so no migration has to know them."""

from collections.abc import Callable

from attrs import frozen
from sqlalchemy import Connection, inspect, text

from service.kernel._features import extensions

_TYPED_NULLS = text(
    "SELECT 'NULL::' || format_type(atttypid, atttypmod) || ' AS ' || quote_ident(attname)"
    " FROM pg_attribute WHERE attrelid = to_regclass(:view) AND attnum > 0 ORDER BY attnum"
)


@frozen
class View:
    """A feature lists it in its `extensions`. It is made anew after each upgrade of the schema.

    A release may add columns at the end, and change no other.
    """

    name: str
    query: Callable[[str], str]
    """It gives its SELECT in the dialect `sqlite` or `postgresql`."""


def create_views(connection: Connection) -> None:
    for view in extensions(View):
        _define(connection, view.name, view.query(connection.dialect.name))


def detach_views(connection: Connection) -> None:
    """Leaves each view with its columns and no table, so that a migration may change any table.

    Dropping them would lose the grants on them, and break the views that others have built on them.
    """
    present = inspect(connection).get_view_names()
    for name in (view.name for view in extensions(View) if view.name in present):
        if connection.dialect.name == "postgresql":
            nulls = connection.scalars(_TYPED_NULLS, {"view": name}).all()
        else:
            columns = connection.exec_driver_sql(f"PRAGMA table_info({name})")
            nulls = [f'NULL AS "{column.name}"' for column in columns]
        _define(connection, name, f"SELECT {', '.join(nulls)} WHERE false")


def _define(connection: Connection, name: str, query: str) -> None:
    execute = connection.exec_driver_sql
    if connection.dialect.name == "postgresql":
        # Without the barrier, a reader's own condition could see, and quote, the hidden rows.
        execute(f"CREATE OR REPLACE VIEW {name} WITH (security_barrier) AS {query}")
    else:
        execute(f"DROP VIEW IF EXISTS {name}")
        execute(f"CREATE VIEW {name} AS {query}")
