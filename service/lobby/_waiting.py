"""The challenges in a player's inbox."""

from collections.abc import Collection, Iterator

from sqlalchemy import Connection

from engines.values import PlayerId
from service.games import games
from service.lobby._challenges import waiting_for_any
from service.lobby._tables import challenges
from service.notes import CHALLENGE, Waiting
from service.players import preferences_of


def challenges_waiting(connection: Connection, players: Collection[PlayerId]) -> Iterator[Waiting]:
    """Turning challenges off hides those that are waiting too."""
    more = challenges.c.player_id, challenges.c.challenger_id, games.c.opened_at
    found = connection.execute(waiting_for_any(players).add_columns(*more)).all()
    takers = {
        p for p in {row[1] for row in found} if preferences_of(connection, p).takes_challenges
    }
    for game, player, sender, at in found:
        if player in takers:
            yield Waiting(player, CHALLENGE, "{other} challenges you", at, game=game, other=sender)
