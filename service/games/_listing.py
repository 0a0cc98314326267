"""The list of games, and of who sat in them."""

from collections.abc import Iterator, Sequence

from sqlalchemy import Connection, bindparam, delete

from engines.table import Exit, Finished, Placing, Table
from engines.values import PlayerId
from service.games._summaries import Summary
from service.games._tables import games, presences, seats
from service.kernel import Database, Row

_IDS = bindparam("ids", expanding=True, type_=games.c.id.type)
_CLEAR_SEATS = delete(seats).where(seats.c.game_id.in_(_IDS))
_FORGET_ABSENCES = delete(presences).where(
    presences.c.game_id.in_(_IDS), presences.c.left_at.is_not(None)
)


def record(database: Database, connection: Connection, summaries: Sequence[Summary]) -> None:
    database.upsert(connection, games, [_game_row(summary) for summary in summaries])
    connection.execute(_CLEAR_SEATS, {"ids": [summary.id for summary in summaries]})
    database.insert_many(connection, seats, [row for s in summaries for row in _seat_rows(s)])
    if over := [summary.id for summary in summaries if summary.table.over]:
        connection.execute(_FORGET_ABSENCES, {"ids": over})


def _game_row(summary: Summary) -> Row:
    table = summary.table
    return {
        "id": summary.id,
        "kind": table.kind,
        "status": table.status.value,
        "listed": table.started or (bool(table.seats) and not table.private),
        "rated": is_rated(table),
        "follows": table.follows,
        "opened_at": summary.times.opened,
        "started_at": summary.times.started,
        "ended_at": summary.times.ended,
        "clock": table.terms.clock,
        "casual": not table.terms.rated,
        "tournament": table.fixture and table.fixture.tournament,
        "annulled": False,
    }


def _seat_rows(summary: Summary) -> Iterator[tuple[object, ...]]:
    table = summary.table
    for seat, occupant in table.seats.items():
        outcome: tuple[object, ...] = (None, None, None)
        if isinstance(table.ending, Finished) and occupant.exit is not Exit.EXCUSED:
            placing = table.ending.placing(seat)
            outcome = (placing.result.value, placing.rank, placing.score)
        yield (
            *(summary.id, seat, occupant.player, occupant.bot),
            occupant.exit and occupant.exit.value,
            *outcome,
            *(table.kind, table.status.value, summary.times.opened, summary.times.ended),
        )


def is_rated(table: Table) -> bool:
    if not isinstance(table.ending, Finished) or table.has_bots:
        return False
    return table.ending.rated and (table.ending.effort is not None or len(counted(table)) > 1)


def counted(table: Table) -> dict[PlayerId, Placing]:
    """Returns the players of a finished game who have a result."""
    assert isinstance(table.ending, Finished)
    return {
        table.seats[placing.seat].player: placing
        for placing in table.ending.placings
        if table.seats[placing.seat].exit is not Exit.EXCUSED
    }
