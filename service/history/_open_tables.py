"""Tables as those who may sit at them find them, private ones too."""

from collections.abc import Collection

from sqlalchemy import Connection, select, true

from engines.clock import NO_CLOCK
from engines.table import Status, Terms
from engines.values import GameId, PlayerId
from service.base import NotFound, could_be_an_id
from service.games import games
from service.history._games import ListedGame, games_by_id
from service.lobby import waiting_for
from service.players import preferences_of

MOST_CHALLENGES_SHOWN = 50
_MOST_WITH_CLOCKS = 500


def kind_of(connection: Connection, kinds: Collection[str], game_id: int) -> str:
    query = select(games.c.kind).where(games.c.id == game_id)
    if not could_be_an_id(game_id) or (kind := connection.scalar(query)) not in kinds:
        raise NotFound(f"there is no game {game_id}")
    return str(kind)


def challenges_to(
    connection: Connection, kinds: Collection[str], player: PlayerId
) -> list[ListedGame]:
    """Lists them newest first. Turning challenges off hides those that are waiting too."""
    if not preferences_of(connection, player).takes_challenges:
        return []
    query = waiting_for(player).where(games.c.kind.in_(kinds))
    newest = query.order_by(games.c.opened_at.desc()).limit(MOST_CHALLENGES_SHOWN)
    ids = connection.scalars(newest).all()
    found = games_by_id(connection, ids, private_too=True)
    return [found[game_id] for game_id in ids]


def open_tables(
    connection: Connection, kinds: Collection[str], attended: Collection[GameId], most: int
) -> list[ListedGame]:
    """Lists the public tables at which a newcomer would get a game: the attended, then the slow."""
    timed = (
        select(games.c.id, games.c.clock)
        .where(games.c.listed == true(), games.c.status == Status.WAITING.value)
        .where(games.c.clock != NO_CLOCK)
        .order_by(games.c.opened_at.desc())
        .limit(_MOST_WITH_CLOCKS)
    )
    slow = [row.id for row in connection.execute(timed) if Terms(row.clock).slow]
    return still(connection, kinds, Status.WAITING, list(dict.fromkeys([*attended, *slow]))[:most])


def still(
    connection: Connection, kinds: Collection[str], status: Status, ids: Collection[GameId]
) -> list[ListedGame]:
    """Returns those of the games that have that status now, in the same order."""
    found = games_by_id(connection, ids)
    listed = (found[game_id] for game_id in ids if game_id in found)
    return [game for game in listed if game.status is status and game.kind in kinds]


def is_deserted(game: ListedGame, attended: Collection[GameId]) -> bool:
    """It waits for players, but its host has gone and is not expected back."""
    slow = Terms(game.time_control).slow
    return game.status is Status.WAITING and not slow and game.id not in attended
