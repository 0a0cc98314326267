"""Whole tables, to compare across time or between databases."""

from sqlalchemy import select

from service.feed import _positions as positions
from service.kernel import NoExport, declared_tables
from service.kernel._databases._opening import open_existing
from service.openings._counting import COUNT_OPENINGS
from service.operations._export import TABLES

PROJECTIONS = [each.table for each in declared_tables() if each.export is NoExport.PROJECTION]
LASTING_TABLES = [*TABLES.values(), *PROJECTIONS]


def contents(db):
    """All but who is connected."""
    with open_existing(db) as database, database.reading() as connection:
        found = {t.name: set(map(tuple, connection.execute(select(t)))) for t in LASTING_TABLES}
        # The explorer catches up when it will.
        found["jobs"] = {job for job in found["jobs"] if job[0] != COUNT_OPENINGS.name}
        return found | {"feed": found["feed"].union(positions.as_if_published(connection))}
