"""Counts stored results from the first, and finds which stored rows differ from that count."""

from collections import Counter
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby
from operator import itemgetter
from typing import Any, NamedTuple

from sqlalchemy import Connection, Executable, Table, bindparam, delete, select, true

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
_GAMES_IN_A_GROUP = 3000
_GAMES_BETWEEN_SIGNS_OF_LIFE = 20_000
_RUNGS = {standings: _standings.rungs, runs: _runs.rungs}


class Changes(NamedTuple):
    table: Table
    rows: Sequence[tuple[Any, ...]]
    gone: Sequence[tuple[Any, ...]] = ()
    """These are the keys of the stored rows that must go."""

    @property
    def size(self) -> int:
        return len(self.rows) + len(self.gone)

    def keys(self) -> set[tuple[Any, ...]]:
        length = len(self.table.primary_key)
        return {*self.gone, *(row[:length] for row in self.rows)}

    def without(self, keys: Collection[tuple[Any, ...]]) -> "Changes":
        length = len(self.table.primary_key)
        rows = [row for row in self.rows if row[:length] not in keys] if keys else self.rows
        return Changes(self.table, rows, [key for key in self.gone if key not in keys])

    def in_pieces(self, size: int) -> Iterator["Changes"]:
        yield from (Changes(self.table, (), gone) for gone in in_batches(self.gone, size))
        yield from (Changes(self.table, rows) for rows in in_batches(self.rows, size))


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

    def differences(self, players: Sequence[PlayerId], connection: Connection) -> list[Changes]:
        found, asked = [], {"kind": self._kind, "players": players}
        for table, rows in (self._run_rows(0) | self._ledger.rows_of(players)).items():
            # The driver's own tuples, which compare far faster than SQLAlchemy's rows.
            with connection.execute(_rows_of_players(table), asked) as result:
                stored = set(result.cursor.fetchall())
            wanted, length = set(rows), len(table.primary_key)
            changed, stale = list(wanted - stored), stored - wanted
            gone = {row[:length] for row in stale}.difference([row[:length] for row in changed])
            found += [Changes(table, changed, list(gone))] if changed or gone else []
        return found

    def latest_changes(self) -> list[Changes]:
        """Returns the rows of what has been read since the last call, or since `players_since`."""
        rows = self._run_rows(self._runs_given) | self._ledger.changes()
        self._runs_given = len(self._runs)
        return [Changes(table, its) for table, its in rows.items() if its]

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
        if self._player == EVERYONE:
            return {}
        versions = self._runs[start:]
        in_periods = {row[:2]: row for run in versions for row in _runs.in_its_periods(run)}
        latest = {run.first_game_id: tuple(run) for run in versions}
        return {period_runs: list(in_periods.values()), runs: list(latest.values())}


def store_changes(database: Database, connection: Connection, changes: Iterable[Changes]) -> None:
    """Keeps the ladders in step."""
    moves: ladder.Moves = Counter()
    for change in changes:
        table, rows, gone = change
        if (rungs := _RUNGS.get(table)) and (keys := change.keys()):
            # The rest of the key is looked at here, since SQLite uses no index for a list of pairs.
            alike = connection.execute(select(table).where(table.c[0].in_([k[0] for k in keys])))
            moves.subtract(rungs(row for row in alike if row[: len(table.primary_key)] in keys))
            moves.update(rungs(rows))
        if gone:
            names = [column.name for column in table.primary_key]
            forget = delete(table).where(*(table.c[name] == bindparam(name) for name in names))
            connection.execute(forget, [dict(zip(names, key, strict=True)) for key in gone])
        database.replace_rows(connection, table, rows)
    ladder.record(database, connection, moves)


@cache
def _rows_of_players(table: Table) -> Executable:
    theirs = table.c.player_id.in_(bindparam("players", expanding=True))
    return select(table).where(theirs, table.c.kind == bindparam("kind"))


def _in_groups(sizes: dict[PlayerId, int]) -> Iterator[list[PlayerId]]:
    """Groups them in the order of the tables' keys, with about as many games in each group."""
    group, room = [], _GAMES_IN_A_GROUP
    for player in sorted(sizes):
        group.append(player)
        if (room := room - sizes[player] - 2) <= 0:
            yield group
            group, room = [], _GAMES_IN_A_GROUP
    if group:
        yield group
