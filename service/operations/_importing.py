"""Fills an unused database from an export, all or nothing."""

import io
from collections.abc import Iterable, Iterator, Mapping, Sequence
from itertools import groupby

from attrs import define
from sqlalchemy import Connection, select, true
from sqlalchemy.exc import IntegrityError

from service.base import AdjournError, Progress
from service.games import HostedGame, StoredEvent, events
from service.kernel import Database, StateStream, features, in_batches
from service.operations._export import stored_tables
from service.operations._export_reading import BadRecord, Record, read_export
from service.operations._rebuild import derive_all, lend_rules
from service.operations._replaying import find_damage
from service.operations._verify import missing_players


@define
class Import:
    database: Database
    hosted: Mapping[str, HostedGame]
    progress: Progress
    allow_damage: bool = False
    records: int = 0
    games: int = 0

    def run(self, file: io.BufferedReader, size: int) -> None:
        with self.database.writing_alone() as connection:
            self.fill(connection, file, size)

    def fill(self, connection: Connection, file: io.BufferedReader, size: int) -> None:
        """Does the same, in the caller's transaction."""
        if has_been_used(connection):
            raise AdjournError(f"{self.database.name} has been used; import needs a new one")
        for batch in in_batches(self._replayed(read_export(file))):
            self._store(connection, batch)
            self.records += len(batch)
            self.progress("Importing", file.tell() if size else 0, size)
        lend_rules(self.database, self.hosted)
        if not self.allow_damage and (damage := list(_damaged_streams(connection))):
            raise AdjournError(f"{damage[0]}; --allow-damage imports it as it is")
        derive_all(self.database, connection, self.progress, self.games)
        if not self.allow_damage and (missing := list(missing_players(connection))):
            raise AdjournError(missing[0])

    def _replayed(self, records: Iterable[Record]) -> Iterator[Record]:
        """Yields the same records, each game's only once it has been replayed."""
        for game, group in groupby(records, _game_of):
            if game is None:
                yield from group
                continue
            of_game = list(group)
            damage = find_damage(self.hosted, [StoredEvent(*record.row) for record in of_game])
            if damage and not self.allow_damage:
                line = next((r for r in of_game if r.row[1] >= damage.version), of_game[0]).line
                raise BadRecord(line, f"{damage}; --allow-damage imports it as it is")
            self.games += 1
            yield from of_game

    def _store(self, connection: Connection, records: Sequence[Record]) -> None:
        try:
            with connection.begin_nested():
                for table, group in groupby(records, lambda record: record.table):
                    self.database.insert_many(connection, table, [r.row for r in group])
        except IntegrityError:
            if len(records) == 1:
                raise BadRecord(records[0].line, "it repeats an earlier record") from None
            self._store(connection, records[: len(records) // 2])
            self._store(connection, records[len(records) // 2 :])


def has_been_used(connection: Connection) -> bool:
    any_row = (select(true()).select_from(t).limit(1) for t in stored_tables(connection).values())
    return any(map(connection.scalar, any_row))


def damage_in_export(file: io.BufferedReader, hosted: Mapping[str, HostedGame]) -> list[str]:
    """Reads and replays it without storing it. Raises BadRecord."""
    games = (group for game, group in groupby(read_export(file), _game_of) if game is not None)
    found = (find_damage(hosted, [StoredEvent(*record.row) for record in each]) for each in games)
    return [str(damage) for damage in found if damage]


def _damaged_streams(connection: Connection) -> Iterator[str]:
    for kind in dict.fromkeys(each.stream for f in features() for each in f.projections):
        yield from kind.damage(connection) if isinstance(kind, StateStream) else ()


def _game_of(record: Record) -> object:
    return record.row[0] if record.table is events else None
