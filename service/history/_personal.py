"""All that is held on one player, for that player."""

from dataclasses import dataclass, field, fields
from datetime import datetime
from typing import Any

from sqlalchemy import Connection, or_, select

from engines.values import PlayerId
from service.base import to_datetime
from service.kernel import DeclaredTable, Erasure, declared_tables, stream
from service.players import Player, players


@dataclass(frozen=True)
class PersonalData:
    id: PlayerId
    name: str
    created_at: datetime
    addresses: list[dict[str, Any]]
    """They say where they last played each game from."""
    credentials: list[dict[str, Any]]
    """They say when each sign-in, key and recovery code was made. No secret itself is held."""
    devices: list[dict[str, Any]]
    preferences: list[dict[str, Any]]
    challenges: list[dict[str, Any]]
    games: list[dict[str, Any]]
    """These are their seats in each game. The moves are at `/games/{game_id}/events`."""
    standings: list[dict[str, Any]]
    ratings: list[dict[str, Any]]
    runs: list[dict[str, Any]]
    more: dict[str, list[dict[str, Any]]] = field(default_factory=dict)
    """These are their rows of every other table, by what they are."""


def personal_data(connection: Connection, player: Player) -> PersonalData:
    found = {t.personal: _rows(connection, t, player.id) for t in declared_tables() if t.personal}
    named = {each.name: found.pop(each.name) for each in fields(PersonalData) if each.name in found}
    created_at = connection.scalar(select(players.c.created_at).filter_by(id=player.id))
    return PersonalData(player.id, player.name, to_datetime(created_at or 0), **named, more=found)


def _rows(connection: Connection, of: DeclaredTable, player: PlayerId) -> list[dict[str, Any]]:
    own = ["player_id"] if isinstance(of.erase, Erasure) else of.erase
    own = [name for name in own if "not_told" not in of.table.c[name].info]
    shown = [c for c in of.table.c if "secret" not in c.info and [c.name] != own]
    theirs = select(*shown).where(or_(*(of.table.c[name] == player for name in own)))
    return [
        {name: _shown(name, value) for name, value in row._asdict().items()}
        for row in stream(connection, theirs)
    ]


def _shown(column: str, value: Any) -> object:
    is_time = column == "at" or column.endswith("_at")
    return to_datetime(value) if is_time and value is not None else value
