"""How each two players of a finished game did against each other, rated or not."""

from collections import defaultdict
from collections.abc import Iterable, Iterator, Sequence
from itertools import combinations
from typing import Any

from sqlalchemy import Connection, bindparam, delete

from engines.table import Finished
from service.games import Annulment, Summary, counted, is_rated
from service.kernel import Database
from service.ratings._tables import meetings, rivalries

_TALLIES = ("wins", "losses", "draws", "rated")
_ADD = "true ON CONFLICT (player_id, other_id, kind) DO UPDATE SET " + ", ".join(
    f"{name} = rivalries.{name} + excluded.{name}" for name in _TALLIES
)
_FORGET = delete(meetings).where(*(c == bindparam(c.name) for c in meetings.primary_key))
_FORGET_EMPTY = delete(rivalries).where(
    *(c == bindparam(c.name) for c in rivalries.primary_key),
    rivalries.c.wins + rivalries.c.losses + rivalries.c.draws == 0,
)


def record(database: Database, connection: Connection, summaries: Iterable[Summary]) -> None:
    if finished := [each for each in summaries if isinstance(each.table.ending, Finished)]:
        database.insert_many(connection, meetings, [row for s in finished for row in _rows(s)])
        _tally(database, connection, finished, 1)


def follow(database: Database, connection: Connection, changes: Sequence[Annulment]) -> None:
    record(database, connection, [change.game for change in changes if not change.annulled])
    gone = [change.game for change in changes if change.annulled]
    if rows := [dict(zip(meetings.c.keys(), r, strict=True)) for s in gone for r in _rows(s)]:
        connection.execute(_FORGET, rows)
        _tally(database, connection, gone, -1)
        connection.execute(_FORGET_EMPTY, rows)


def _tally(database: Database, connection: Connection, games: Iterable[Summary], by: int) -> None:
    tallies = defaultdict[tuple[Any, ...], list[int]](lambda: [0] * len(_TALLIES))
    for game in games:
        for player, other, kind, _, _, lead in _rows(game):
            tally = tallies[player, other, kind]
            tally[(1, -1, 0).index(lead)] += by
            tally[-1] += by * is_rated(game.table)
    # Rows go in the order of their keys, so that two servers do not deadlock.
    if rows := [(*key, *tally) for key, tally in sorted(tallies.items())]:
        database.insert_where(connection, rivalries, rows, _ADD)


def _rows(summary: Summary) -> Iterator[tuple[int, int, str, int | None, int, int]]:
    ranks = sorted((player, placing.rank) for player, placing in counted(summary.table).items())
    for (player, rank), (other, their_rank) in combinations(ranks, 2):
        lead = (rank < their_rank) - (rank > their_rank)
        yield player, other, summary.table.kind, summary.times.ended, summary.id, lead
