"""Notes in a damaged game's log that the operator knows, so that checks come clean again.

Nothing is removed. The game keeps its place in the lists and the ratings, and stays unreadable.
"""

from collections.abc import Mapping

from sqlalchemy import Connection, delete, select

from engines.table import Table
from engines.values import GameId
from service.base import AdjournError, NotFound, could_be_an_id, wall_clock
from service.games import (
    SET_ASIDE,
    GameAppend,
    HostedGame,
    StoredEvent,
    abandon_game,
    events,
    games,
    read_game,
    summarise,
)
from service.kernel import Database, append_events
from service.operations._replaying import find_damage


def set_game_aside(database: Database, hosted: Mapping[str, HostedGame], game_id: GameId) -> bool:
    """Returns whether the projections need a rebuild: the damage took its start or its result."""
    with database.reading() as connection:
        rows = _rows_of(connection, game_id)
        times = select(games.c.started_at, games.c.ended_at).where(games.c.id == game_id)
        started_at, ended_at = connection.execute(times).first() or (None, None)
    if rows[-1].type == SET_ASIDE:
        raise AdjournError(f"game {game_id} is set aside already")
    if find_damage(hosted, rows) is None:
        raise AdjournError(f"game {game_id} is not damaged")
    summary = summarise(rows)
    if unfinished := summary is not None and not summary.table.over:
        abandon_game(database, game_id)
    with database.writing() as connection:
        last = _rows_of(connection, game_id)[-1].version
        note = [(SET_ASIDE, 1, "{}")]
        append = GameAppend(
            id=game_id, after=last, encoded=note, at=wall_clock.now(), table=Table()
        )
        append_events(connection, [append])
    if summary is None or summary.times.started != started_at:
        return True
    return unfinished and ended_at is not None


def bring_game_back(database: Database, game_id: GameId) -> None:
    """It is for a game whose events have been mended."""
    with database.writing() as connection:
        if (last := _rows_of(connection, game_id)[-1]).type != SET_ASIDE:
            raise AdjournError(f"game {game_id} is not set aside")
        connection.execute(delete(events).filter_by(game_id=game_id, version=last.version))


def _rows_of(connection: Connection, game_id: GameId) -> list[StoredEvent]:
    if not could_be_an_id(game_id) or not (rows := read_game(connection, game_id)):
        raise NotFound(f"there is no game {game_id}")
    return rows
