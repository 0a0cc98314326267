"""How each two players of a finished game did against each other, rated or not."""

from collections.abc import Iterable, Iterator
from itertools import combinations

from sqlalchemy import Connection

from engines.table import Finished
from service.games import Summary, counted
from service.kernel import Database
from service.ratings._tables import meetings


def record(database: Database, connection: Connection, summaries: Iterable[Summary]) -> None:
    finished = (summary for summary in summaries if isinstance(summary.table.ending, Finished))
    database.insert_many(connection, meetings, [row for s in finished for row in _rows(s)])


def _rows(summary: Summary) -> Iterator[tuple[object, ...]]:
    ranks = sorted((player, placing.rank) for player, placing in counted(summary.table).items())
    for (player, rank), (other, their_rank) in combinations(ranks, 2):
        lead = (rank < their_rank) - (rank > their_rank)
        yield player, other, summary.times.ended, summary.id, summary.table.kind, lead
