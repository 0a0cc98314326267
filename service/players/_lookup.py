"""Finds the one player whom an operator means."""

import unicodedata

from sqlalchemy import Connection

from service.base import AdjournError, NotFound
from service.players._records import By, Player, players_called


def one_player(connection: Connection, given: str, by: By | None = None) -> Player:
    """It never takes a near match: `ann` and `Ann` are two people, and erasure cannot be undone."""
    given = unicodedata.normalize("NFC", given).strip()
    refuse_to_guess(connection, given, by)
    alike = players_called(connection, given, by)
    if not (found := [player for player in alike if given in (player.name, str(player.id))]):
        hint = f"; there is {alike[0].name!r}" if alike else ""
        raise NotFound(f"no player has the {by or 'id or name'} {given!r:.60}{hint}")
    if len(found) > 1:
        ids = ", ".join(str(player.id) for player in found)
        raise AdjournError(f"several players are called {given!r}; give one of their ids: {ids}")
    return found[0]


def refuse_to_guess(connection: Connection, given: str, by: By | None) -> None:
    """Raises if the text is one player's id and another's name, and `by` does not say which."""
    if by is None and (numbered := players_called(connection, given, By.ID)):
        named = [each for each in players_called(connection, given, By.NAME) if each != numbered[0]]
        if named:
            raise AdjournError(
                f"{given} is the id of {numbered[0].name!r} and the name of player {named[0].id};"
                " which is meant? Add --by id or --by name"
            )
