"""Whose turn it is in each running game with a slow clock, and when their time runs out."""

from collections.abc import Iterable, Iterator, Sequence

from sqlalchemy import Connection, bindparam, delete, select

from engines._game_codec import timing_in
from engines.clock import Clock
from engines.table import Status, Terms
from service.base import Progress
from service.games._log import GameAppend, SlowTurn, read_game, summaries_of
from service.games._summaries import Summary
from service.games._tables import games, stopwatches, turns
from service.kernel import Database, advance_uptime, in_batches

_GAMES_AT_A_TIME = 500
_IDS = bindparam("ids", expanding=True, type_=turns.c.game_id.type)
_CLEAR_TURNS = delete(turns).where(turns.c.game_id.in_(_IDS))
_CLEAR_STOPWATCHES = delete(stopwatches).where(stopwatches.c.game_id.in_(_IDS))


def follow(database: Database, connection: Connection, appends: Sequence[GameAppend]) -> None:
    record(database, connection, [append.slow_turn for append in appends if append.slow_turn])
    forget_ended(connection, [append.state for append in appends if append.state])


def rebuild(log: Connection, database: Database, target: Connection, progress: Progress) -> None:
    running = select(games.c.id, games.c.clock).filter_by(listed=True, status=Status.PLAYING.value)
    slow = [row.id for row in target.execute(running).all() if Terms(row.clock).slow]
    for ids in in_batches(slow, _GAMES_AT_A_TIME):
        record(
            database, target, [_last_turn(log, each) for each in summaries_of(log, ids).values()]
        )


def record(database: Database, connection: Connection, begun: Sequence[SlowTurn]) -> None:
    if not begun:
        return
    # Or after a crash, or in a database filled from an export, a turn would begin in the future.
    advance_uptime(max(turn.clock.began for turn in begun), connection)
    connection.execute(_CLEAR_TURNS, {"ids": [turn.id for turn in begun]})
    rows = [row for turn in begun for row in _rows(turn)]
    database.insert_many(connection, turns, rows)


def forget_ended(connection: Connection, summaries: Iterable[Summary]) -> None:
    if ended := [each.id for each in summaries if each.table.over and each.table.terms.control]:
        for clear in (_CLEAR_TURNS, _CLEAR_STOPWATCHES):
            connection.execute(clear, {"ids": ended})


def _rows(turn: SlowTurn) -> Iterator[tuple[object, ...]]:
    table, clock = turn.table, turn.clock
    for seat in clock.seats:
        if seat in table.seats:
            deadline = clock.began + clock.left(seat)
            yield turn.id, table.kind, seat, table.seats[seat].player, clock.turn, deadline


def _last_turn(log: Connection, summary: Summary) -> SlowTurn:
    assert summary.table.terms.control is not None
    clock = Clock(summary.table.terms.control)
    for row in read_game(log, summary.id):
        if timing := timing_in(row.data):
            clock = clock.after(timing)
    return SlowTurn(summary.id, summary.table, clock)
