"""How many entries of each scoreboard stand on each rung, so that a rank needs no long count.

A rung is a narrow band of ratings or scores, and may have a finer ladder of its own, whose name
stands in `kind`. A rung's count is the sum over its slots: each transaction writes to a slot that
no other has, so that servers never wait for each other here.
"""

from collections import Counter
from functools import cache
from typing import Any, TypeAlias

from sqlalchemy import Connection, Executable, bindparam, delete, func, select
from sqlalchemy.dialects import postgresql, sqlite

from service.kernel import Database
from service.ratings._tables import ladder

Moves: TypeAlias = Counter[tuple[str, int]]
"""By kind and rung, it counts the entries that have come, less those that have gone."""

_ENTRIES = func.sum(ladder.c.entries)
COUNTS = (
    select(ladder.c.kind, ladder.c.rung, _ENTRIES)
    .group_by(ladder.c.kind, ladder.c.rung)
    .having(_ENTRIES != 0)
)
_FORGET_EMPTY = delete(ladder).where(
    *(column == bindparam(column.name) for column in ladder.primary_key), ladder.c.entries == 0
)
_ABOVE = select(_ENTRIES).where(
    ladder.c.kind == bindparam("kind"), ladder.c.rung > bindparam("rung")
)


def of_established(kind: str) -> str:
    """Returns the ladder that leaves out provisional ratings."""
    return f"{kind}/established"


def record(database: Database, connection: Connection, moves: Moves) -> None:
    if moved := [(kind, rung, entries) for (kind, rung), entries in moves.items() if entries]:
        slot = database.take_slot(connection)
        rows: list[dict[str, Any]] = [
            {"kind": k, "rung": rung, "slot": slot, "entries": n} for k, rung, n in moved
        ]
        connection.execute(_addition(database.shared), rows)
        # The finer ladders of runs would otherwise keep a row for every run that has moved on.
        if left := [row for row in rows if row["entries"] < 0 and row["kind"].count("/") > 1]:
            connection.execute(_FORGET_EMPTY, left)


def entries_above(connection: Connection, kind: str, rung: int) -> int:
    return int(connection.scalar(_ABOVE, {"kind": kind, "rung": rung}) or 0)


@cache
def _addition(shared: bool) -> Executable:
    insert = postgresql.insert(ladder) if shared else sqlite.insert(ladder)
    return insert.on_conflict_do_update(
        index_elements=list(ladder.primary_key),
        set_={"entries": ladder.c.entries + insert.excluded.entries},
    )
