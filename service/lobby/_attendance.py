"""Which public games have somebody at them, on any server."""

from functools import partial

from sqlalchemy import Connection, select, true

from engines.table import Status
from engines.values import GameId
from service.games import LiveGames, games, presences
from service.kernel import Context
from service.lobby._lookups import HeldSeat


def is_present(context: Context, tables: LiveGames, kind: str, held: HeldSeat) -> bool:
    if held.server_id not in (None, context.coordination.server_id):
        return True
    table = tables.loaded(kind, held.game_id)
    return table is not None and held.seat in table.viewers.present


async def attended_games(
    context: Context, tables: LiveGames, status: Status, most: int
) -> list[GameId]:
    """Returns the newest listed games that somebody is at.

    Bots count only where no person plays.
    """
    found = {}
    for table in tables:
        state, present = table.journal.game.table, table.viewers.present
        attended = not present.isdisjoint(state.people) if state.people else bool(table.viewers)
        if attended and state.status is status and (state.started or not state.private):
            found[table.journal.game_id] = table.journal.times.opened
    if context.database.shared:
        found |= await context.reader.run(partial(_attended_anywhere, status, most))
    return sorted(found, key=found.__getitem__, reverse=True)[:most]


def _attended_anywhere(status: Status, most: int, connection: Connection) -> dict[GameId, int]:
    occupied = select(presences.c.game_id).where(presences.c.server_id.is_not(None))
    query = (
        select(games.c.id, games.c.opened_at)
        .where(games.c.id.in_(occupied), games.c.listed == true(), games.c.status == status.value)
        .order_by(games.c.opened_at.desc())
    )
    return {row.id: row.opened_at for row in connection.execute(query.limit(most))}
