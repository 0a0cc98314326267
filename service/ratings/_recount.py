"""Counts stored results from the first, and finds which stored rows differ from that count."""

from collections import Counter
from collections.abc import Callable, Iterable, Iterator, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from sqlalchemy import Connection, Table, bindparam, delete, select, true, tuple_

from engines.table import Status
from engines.values import PlayerId
from service.games import games, is_rated, seats, summaries_of
from service.kernel import Database, in_batches, stream
from service.ratings import _ladder as ladder
from service.ratings import _runs, _standings
from service.ratings._ledger import Ledger, Rows
from service.ratings._tables import period_runs, runs, standings

EVERYONE = PlayerId(0)
END_OF_TIME = 2**62

_GAMES_AT_A_TIME = 500
_GAMES_BETWEEN_SIGNS_OF_LIFE = 20_000
_RUNGS = {standings: _standings.rungs, runs: _runs.rungs}


class Change(NamedTuple):
    table: Table
    key: tuple[Any, ...]
    row: tuple[Any, ...] | None
    """It is None if the stored row must go."""


class Recount:
    """It counts one kind of game: all of it, or in a game for one a single player's."""

    def __init__(self, kind: str, player: PlayerId = EVERYONE) -> None:
        self._kind, self._player = kind, player
        self._ledger, self._through = Ledger(kind), -1
        self._run: _runs.RunRow | None = None
        self._runs: list[_runs.RunRow] = []
        self._runs_given = 0

    def read(
        self, connection: Connection, through: int, alive: Callable[[], None] = lambda: None
    ) -> None:
        """Counts the games that have ended since the last call, up to that time."""
        after, self._through = self._through, through
        if through == after:
            return
        of = games.c if self._player == EVERYONE else seats.c
        results = (
            select(games.c.id, games.c.ended_at, seats.c.player_id, seats.c.rank, seats.c.result)
            .join(seats, seats.c.game_id == games.c.id)
            .where(games.c.listed == true(), games.c.rated == true(), seats.c.result.is_not(None))
            .where(of.kind == self._kind, of.status == Status.FINISHED.value)
            .where(of.ended_at > after, of.ended_at <= through)
            .order_by(of.ended_at, games.c.id)
        )
        if self._player != EVERYONE:
            self._read_runs(connection, results.where(seats.c.player_id == self._player), alive)
            return
        grouped = groupby(stream(connection, results), itemgetter(0, 1))
        for number, ((game_id, ended), places) in enumerate(grouped, 1):
            self._ledger.count(game_id, ended, [place[2:] for place in places])
            if not number % _GAMES_BETWEEN_SIGNS_OF_LIFE:
                alive()

    def players_since(self, moment: int, connection: Connection) -> Iterator[list[PlayerId]]:
        """Returns, a few at a time, all whose rows a game of that time or later can change."""
        self._ledger.forget_changes()
        self._runs_given = len(self._runs)
        if self._player != EVERYONE:
            return iter([[self._player]])
        own = standings.c
        stored = select(own.player_id, own.games).where(
            own.kind == self._kind, own.last_at >= moment
        )
        sizes = {row.player_id: row.games for row in connection.execute(stored)}
        return _in_groups(sizes | self._ledger.active_since(moment))

    def differences(self, players: Sequence[PlayerId], connection: Connection) -> list[Change]:
        changes: list[Change] = []
        for table, rows in (self._run_rows(0) | self._ledger.rows_of(players)).items():
            if table in (runs, period_runs) and self._player == EVERYONE:
                continue
            theirs = select(table).filter_by(kind=self._kind).where(table.c.player_id.in_(players))
            # The driver's own tuples, which compare far faster than SQLAlchemy's rows.
            with connection.execute(theirs) as result:
                stored = set(result.cursor.fetchall())
            changed = _as_changes(table, [row for row in rows if row not in stored])
            stale = {row[: len(table.primary_key)] for row in stored.difference(rows)}
            gone = stale.difference(change.key for change in changed)
            changes += [*(Change(table, key, None) for key in sorted(gone)), *changed]
        return changes

    def latest_changes(self) -> list[Change]:
        """Returns the rows of what has been read since the last call, or since `players_since`."""
        rows = self._run_rows(self._runs_given) | self._ledger.changes()
        self._runs_given = len(self._runs)
        return [change for table, its in rows.items() for change in _as_changes(table, its)]

    def _read_runs(self, connection: Connection, results: Any, alive: Callable[[], None]) -> None:
        """What a game adds to a run is only in its log."""
        for rows in in_batches(connection.execute(results).all(), _GAMES_AT_A_TIME):
            found = summaries_of(connection, [row.id for row in rows])
            for game_id, ended, *_, rank, result in rows:
                if (game := found.get(game_id)) and is_rated(game.table):
                    at = self._ledger.count(game_id, ended, [(self._player, rank, result)])
                    self._run = _runs.after_game(self._run, game, at)
                    self._runs.append(self._run)
            alive()

    def _run_rows(self, start: int) -> Rows:
        """Each game has left a version of its run, and for each key the last one holds."""
        versions = self._runs[start:]
        in_periods = {row[:2]: row for run in versions for row in _runs.in_its_periods(run)}
        latest = {run.first_game_id: tuple(run) for run in versions}
        return {period_runs: list(in_periods.values()), runs: list(latest.values())}


def store_changes(database: Database, connection: Connection, changes: Iterable[Change]) -> None:
    """Keeps the ladders in step. No key may come twice."""
    moves: ladder.Moves = Counter()
    for table, group in groupby(changes, itemgetter(0)):
        of_table = list(group)
        rows = [change.row for change in of_table if change.row is not None]
        if rungs := _RUNGS.get(table):
            keys = [change.key for change in of_table]
            # The first column alone is for the index, which SQLite does not use for pairs.
            stored = select(table).where(table.c[0].in_([key[0] for key in keys]))
            stored = stored.where(tuple_(*table.primary_key).in_(keys))
            moves.subtract(rungs(connection.execute(stored)))
            moves.update(rungs(rows))
        if gone := [change.key for change in of_table if change.row is None]:
            names = [column.name for column in table.primary_key]
            forget = delete(table).where(*(table.c[name] == bindparam(name) for name in names))
            connection.execute(forget, [dict(zip(names, key, strict=True)) for key in gone])
        database.replace_rows(connection, table, rows)
    ladder.record(database, connection, moves)


def _as_changes(table: Table, rows: Iterable[tuple[Any, ...]]) -> list[Change]:
    length = len(table.primary_key)
    return [Change(table, row[:length], row) for row in rows]


def _in_groups(sizes: dict[PlayerId, int]) -> Iterator[list[PlayerId]]:
    """In the order of the tables' keys, with about as many games in each group."""
    group, room = [], 2 * _GAMES_AT_A_TIME
    for player in sorted(sizes):
        group.append(player)
        if (room := room - sizes[player] - 2) <= 0:
            yield group
            group, room = [], 2 * _GAMES_AT_A_TIME
    if group:
        yield group
