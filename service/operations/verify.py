"""Replays the whole log, and compares the projections with what it adds up to."""

import heapq
import tempfile
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing
from itertools import groupby
from typing import Any

from attrs import define
from sqlalchemy import Connection, Table, select

from engines import referee
from engines.contract import AnyRules, Game
from engines.table import Seated, TableEvent
from engines.table import Table as GameTable
from engines.values import Audience, Event, Names
from service.errors import DamagedGame
from service.live.context import Offer
from service.operations.progress import Progress, tracked
from service.operations.rebuild import count_games, project_log
from service.operations.summaries import fits, has_a_time
from service.storage import log
from service.storage.database import Database, stream
from service.storage.log import StoredEvent
from service.storage.opening import connect, migrate
from service.storage.schema import PROJECTIONS, players, seats
from service.storage.sqlite import SqliteDatabase


@define
class Verification:
    database: Database
    offers: Mapping[str, Offer]
    progress: Progress
    games: int = 0
    events: int = 0

    def problems(self) -> Iterator[str]:
        """Of one snapshot, so a server may be running. No text quotes what is stored."""
        with self.database.reading() as connection:
            if isinstance(self.database, SqliteDatabase):
                self.progress("Checking the file", 0, 0)
                yield from (f"file: {each}" for each in self.database.damage_to_file(connection))
                self.progress("Checking the file", 1, 1)
            expected = count_games(connection)
            every_game = log.by_game(stream(connection, log.WHOLE_LOG))
            for rows in tracked(every_game, self.progress, "Replaying", expected):
                self.games += 1
                self.events += len(rows)
                if damage := find_damage(self.offers, rows):
                    yield str(damage)
            yield from missing_players(connection)
            yield from self._compare_projections(connection, expected)

    def _compare_projections(self, stored: Connection, expected: int) -> Iterator[str]:
        with (
            tempfile.TemporaryDirectory(prefix="adjourn-verify-") as folder,
            closing(connect(f"{folder}/projections.db", create=True)) as scratch,
        ):
            migrate(scratch)
            with scratch.writing() as rebuilt:
                project_log(stored, scratch, rebuilt, self.progress, expected)
                for table in PROJECTIONS:
                    yield from _differences(table, stored, rebuilt)


def find_damage(offers: Mapping[str, Offer], rows: Sequence[StoredEvent]) -> DamagedGame | None:
    try:
        if (offer := offers.get(log.kind_of(rows[0]))) is None:
            return DamagedGame(rows[0].game_id, 1, "is of an unknown kind of game")
        table, names = GameTable(), {}
        for row, event, game in log.replay(offer.rules, offer.codec, rows):
            if table.ending or (isinstance(event, TableEvent) and not fits(table, event)):
                return DamagedGame(row.game_id, row.version, "cannot be applied")
            if not has_a_time(row):
                return DamagedGame(row.game_id, row.version, "has an impossible time")
            if isinstance(event, Seated):
                names[event.seat] = ""
            if not _can_be_shown(offer.rules, event, names, game if row is rows[-1] else None):
                return DamagedGame(row.game_id, row.version, "makes no sense in its game")
            table = game.table
    except DamagedGame as damage:
        return damage
    return None


def _can_be_shown(rules: AnyRules, event: Event, names: Names, last: Game[Any] | None) -> bool:
    """Replaying checks no rule, so it lets pass a move by a seat that does not exist."""
    try:
        referee.describe(rules, referee.reveal(rules, event, Audience.HINDSIGHT), names)
        if last is not None:
            rules.view(last, Audience.HINDSIGHT)
    except Exception:
        return False
    return True


def missing_players(connection: Connection) -> Iterator[str]:
    orphans = (
        select(seats.c.game_id, seats.c.player_id)
        .outerjoin(players, players.c.id == seats.c.player_id)
        .where(players.c.id.is_(None))
    )
    for game, player in stream(connection, orphans):
        yield f"game {game}: player {player} is missing"


def _differences(table: Table, stored: Connection, rebuilt: Connection) -> Iterator[str]:
    key, size = list(table.primary_key), len(table.primary_key)

    def rows_of(connection: Connection) -> Iterator[tuple[Any, Connection, Any]]:
        for row in stream(connection, select(*key, *table.c).order_by(*key)):
            yield row[:size], connection, row[size:]

    def key_of(entry: tuple[Any, Connection, Any]) -> Any:
        return entry[0]

    both = heapq.merge(rows_of(stored), rows_of(rebuilt), key=key_of)
    for values, entries in groupby(both, key_of):
        found = {connection: row for _, connection, row in entries}
        if found.get(stored) != found.get(rebuilt):
            where = ", ".join(f"{c.name} {value}" for c, value in zip(key, values, strict=True))
            how = "is missing" if stored not in found else "differs from the log"
            yield f"projection {table.name}: the row of {where} {how}"
