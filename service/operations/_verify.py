"""Replays the whole log, and compares the projections with what it adds up to."""

import heapq
import tempfile
from collections.abc import Iterator, Sequence
from contextlib import closing
from itertools import groupby
from typing import Any

from attrs import define
from sqlalchemy import Connection, Table, select

from service.base import Progress
from service.games import seats
from service.kernel import (
    Database,
    NoExport,
    SqliteDatabase,
    connect,
    declared_tables,
    features,
    migrate_schema,
    stream,
)
from service.operations._rebuild import count_games, lend_rules, project_log
from service.operations._replaying import LoadGames, replaying
from service.players import players


@define
class Verification:
    database: Database
    location: str
    load_games: LoadGames
    progress: Progress
    games: int = 0
    events: int = 0
    behind: Sequence[str] = ()
    """These are the projections that were not compared, because a job is still working on them."""

    def problems(self) -> Iterator[str]:
        """A server may be running. No text quotes what is stored."""
        with self.database.reading() as connection:
            expected = count_games(connection)
            with replaying(self.location, self.load_games, expected) as shares:
                if isinstance(self.database, SqliteDatabase):
                    self.progress("Checking the file", 0, 0)
                    yield from (
                        f"file: {each}" for each in self.database.damage_to_file(connection)
                    )
                    self.progress("Checking the file", 1, 1)
                yield from missing_players(connection)
                yield from self._compare_projections(connection, expected)
                self.progress("Replaying", 0, expected)
                for share in shares:
                    self.games += share.games
                    self.events += share.events
                    self.progress("Replaying", self.games, expected)
                    yield from share.problems

    def _compare_projections(self, stored: Connection, expected: int) -> Iterator[str]:
        with (
            tempfile.TemporaryDirectory(prefix="adjourn-verify-") as folder,
            closing(connect(f"{folder}/projections.db", create=True)) as scratch,
        ):
            migrate_schema(scratch)
            lend_rules(scratch, self.load_games())
            with scratch.writing() as rebuilt:
                project_log(stored, scratch, rebuilt, self.progress, expected)
                self.behind = [t.name for f in features() if f.behind for t in f.behind(stored)]
                for each in declared_tables():
                    if each.export is NoExport.PROJECTION and each.table.name not in self.behind:
                        yield from _differences(each.table, stored, rebuilt)
                for feature in features():
                    yield from feature.verify(stored, rebuilt) if feature.verify else ()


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
