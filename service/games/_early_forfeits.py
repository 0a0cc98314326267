"""Only a winner's first few early forfeits in a week are rated, so a second account buys little."""

from collections import Counter
from collections.abc import Iterator, Sequence

import attrs
from sqlalchemy import Connection, delete, func, select

from engines.table import Finished, Table
from engines.values import Event, PlayerId
from service.base import SECOND, Conflict
from service.games._annulments import Annulment
from service.games._listing import is_rated
from service.games._log import GameAppend
from service.games._summaries import Summary
from service.games._tables import early_forfeits
from service.kernel import Database, Transaction

WEEK = 7 * 86_400 * SECOND


def is_at_stake(table: Table, events: Sequence[Event]) -> bool:
    """Says whether the events end the game with an early forfeit that would be rated."""
    last = events[-1]
    return isinstance(last, Finished) and last.early and last.rated and not table.has_bots


def within_allowance(
    table: Table, events: Sequence[Event], allowance: int, now: int, connection: Connection
) -> Sequence[Event]:
    """Returns the same events, but with an unrated ending if a winner's allowance is spent."""
    *before, ending = events
    assert isinstance(ending, Finished)
    winners = [table.seats[seat].player for seat in ending.winners]
    if allowance and any(_paid(connection, winner, now) >= allowance for winner in winners):
        return [*before, attrs.evolve(ending, rated=False, over_allowance=True)]
    return events


def guard(database: Database, connection: Connection, appends: Sequence[GameAppend]) -> None:
    """Raises Conflict if other games have spent an allowance since these were decided.

    The ratings have locked the players by now.
    """
    transaction = Transaction.of(connection)
    ended = (append.state for append in appends if append.state)
    wanted = Counter(row[0] for game in ended for row in _rows(game) if row[-1])
    if allowance := transaction.runtime.settings.ratings.early_forfeits:
        for winner, more in wanted.items():
            if _paid(connection, winner, transaction.now) + more > allowance:
                raise Conflict("an allowance of early forfeits is spent")


def record(database: Database, connection: Connection, summaries: Sequence[Summary]) -> None:
    database.insert_many(connection, early_forfeits, [r for game in summaries for r in _rows(game)])


def follow(database: Database, connection: Connection, changes: Sequence[Annulment]) -> None:
    record(database, connection, [change.game for change in changes if not change.annulled])
    if gone := [change.game.id for change in changes if change.annulled]:
        connection.execute(delete(early_forfeits).where(early_forfeits.c.game_id.in_(gone)))


def _paid(connection: Connection, winner: PlayerId, now: int) -> int:
    own = early_forfeits.c
    paid = select(func.count()).where(own.player_id == winner, own.at > now - WEEK, own.rated)
    return connection.scalar(paid) or 0


def _rows(game: Summary) -> Iterator[tuple[PlayerId, int, int | None, bool]]:
    table, ending = game.table, game.table.ending
    if isinstance(ending, Finished) and ending.early and (ending.over_allowance or is_rated(table)):
        for seat in ending.winners:
            yield table.seats[seat].player, game.id, game.times.ended, ending.rated
