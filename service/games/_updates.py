"""Reads what the database holds of some games beyond what this server knows."""

from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from typing import Any

from attrs import frozen
from sqlalchemy import Connection

from engines.contract import Game
from engines.table import Opened, Seated
from engines.values import GameId, PlayerId, Seat, Version
from service.base import DamagedGame
from service.games._log import read_games
from service.games._presence import Presences, read_presences
from service.games._stopwatch import ClockSnapshot, read_snapshots
from service.games._summaries import TABLE_CODEC, StoredEvent, Times, decode
from service.kernel import Bulk
from service.players import Player, players_by_id

LONG_GAME = 2000
"""A first read stops at so many events, which take some 40 ms to replay."""


@frozen
class HeadStart:
    """A game as it stood before an update's events."""

    game: Game[Any]
    times: Times
    version: Version
    players: Mapping[Seat, Player]


@frozen
class LogUpdate:
    events: Sequence[StoredEvent]
    presences: Presences
    players: Mapping[PlayerId, Player]
    """It has at least the players whom the events seat."""
    snapshot: ClockSnapshot | None = None
    """It is for a game that is being loaded."""
    known_at: int | None = None
    """It is the time of the last event that the server knows, if the log still has one there."""
    head_start: HeadStart | None = None


def read_updates(
    known: Mapping[GameId, Version], connection: Connection, *, whole: bool = False
) -> dict[GameId, LogUpdate]:
    # From one event earlier, to see that the log has not lost it.
    since = {game: Version(max(version - 1, 0)) for game, version in known.items()}
    events = read_games(connection, since, None if whole else LONG_GAME)
    known_at = {g: rows.pop(0).at for g, rows in events.items() if _starts_at(rows, known[g])}
    presences = read_presences(connection, known)
    players = players_by_id(connection, seated_in(e for rows in events.values() for e in rows))
    snapshots = read_snapshots(
        connection, [g for g, rows in events.items() if _opens_a_clock(rows)]
    )
    return {
        game: LogUpdate(
            events[game], presences[game], players, snapshots.get(game), known_at.get(game)
        )
        for game in known
    }


def update_of(game: GameId, known: Version) -> Bulk[tuple[GameId, Version], LogUpdate]:
    return Bulk(_read_each, (game, known))


def _read_each(connection: Connection, wanted: Sequence[tuple[GameId, Version]]) -> list[LogUpdate]:
    known = dict(wanted)
    update = read_updates(known, connection)
    # A game that is asked for at two ports is known at two versions.
    return [(update if known[g] == v else read_updates({g: v}, connection))[g] for g, v in wanted]


def seated_in(stored: Iterable[StoredEvent]) -> set[PlayerId]:
    players = set()
    for row in stored:
        # Replaying the game reports the damage.
        with suppress(DamagedGame):
            if row.type == Seated.tag and isinstance(event := decode(TABLE_CODEC, row), Seated):
                players.add(event.player)
    return players


def _starts_at(stored: Sequence[StoredEvent], version: Version) -> bool:
    return bool(stored) and stored[0].version == version


def _opens_a_clock(stored: Sequence[StoredEvent]) -> bool:
    with suppress(DamagedGame):
        if stored and stored[0].type == Opened.tag:
            opened = decode(TABLE_CODEC, stored[0])
            return isinstance(opened, Opened) and opened.terms.control is not None
    return False
