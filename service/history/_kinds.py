"""The kinds of game that a database holds."""

from sqlalchemy import Connection, bindparam, select

from service.games import games

# One step in an index for each kind, where DISTINCT would read every game.
_NEXT_KIND = (
    select(games.c.kind)
    .where(games.c.listed == bindparam("listed"), games.c.kind > bindparam("after"))
    .order_by(games.c.kind)
    .limit(1)
)


def stored_kinds(connection: Connection) -> set[str]:
    kinds = set()
    for listed in (True, False):
        kind: str | None = ""
        while kind := connection.scalar(_NEXT_KIND, {"listed": listed, "after": kind}):
            kinds.add(kind)
    return kinds
