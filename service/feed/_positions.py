"""Each game's start and end, in an order that never changes and only grows at its end.

An entry's position is the time of its event, or just past the last position if that is later. So
a database that is restored goes on above the positions that it lost, and a log with no feed,
as 0.1.0 left it, gives the same positions wherever it is taken in.

A position must not be seen before all below it. Servers that share a database could only ensure
that by committing one at a time, so they put their entries in a queue, and `publish` gives
positions to those that have been committed.
"""

from collections.abc import Iterable, Iterator, Sequence
from typing import Any, TypeAlias

from sqlalchemy import (
    CompoundSelect,
    Connection,
    case,
    delete,
    false,
    func,
    select,
    true,
    tuple_,
    union_all,
)

from engines.table import Abandoned, Finished, Started
from engines.values import GameId
from service.feed._owed import owe_sending
from service.feed._tables import feed, feed_queue
from service.games import GameAppend, Summary, games
from service.kernel import Database, JobKind, Topic, Transaction, in_batches, post, schedule, stream

Entry: TypeAlias = tuple[GameId, bool, int]
"""A game, whether this is its end, and when it was."""

FEED_GREW = Topic[int]("feed")
PUBLISH = JobKind("feed", at_once=1)

_GATHERING_SECONDS = 0.1
_ENDINGS = {Finished.tag, Abandoned.tag}
_LAST_POSITION = select(func.max(feed.c.position))
_TAKE_QUEUE = delete(feed_queue).returning(*feed_queue.c)
_STARTED = games.c.started_at.is_not(None)
_END = case((games.c.ended_at > games.c.started_at, games.c.ended_at), else_=games.c.started_at)
_EXPECTED = union_all(
    select(games.c.id, false().label("ended"), games.c.started_at.label("at")).where(_STARTED),
    select(games.c.id, true(), _END).where(_STARTED, games.c.ended_at.is_not(None)),
).subquery()
_PRESENT = union_all(
    select(feed.c.game_id, feed.c.ended), select(feed_queue.c.game_id, feed_queue.c.ended)
).subquery()


def record(database: Database, connection: Connection, appends: Sequence[GameAppend]) -> None:
    entries = [entry for a in appends if a.state for entry in _entries(a, a.state)]
    if entries and database.shared:
        database.insert_many(connection, feed_queue, entries)
        owe_publishing(connection)
    elif entries:
        _place(database, connection, entries, _next_position(connection))
        _announce(connection)


def owe_publishing(connection: Connection) -> None:
    """Each server has a job of its own, so that their moves share no row."""
    key = Transaction.of(connection).database.application_name
    schedule(connection, PUBLISH, key, after=_GATHERING_SECONDS, replace=False)


def is_behind(connection: Connection) -> bool:
    return connection.execute(select(feed_queue).limit(1)).first() is not None


def publish(database: Database, connection: Connection) -> None:
    """In a transaction of its own, so that no move waits for the lock."""
    database.lock_feed(connection)
    if entries := connection.execute(_TAKE_QUEUE).all():
        _place(database, connection, entries, _next_position(connection))
        _announce(connection)


def _announce(connection: Connection) -> None:
    post(connection, FEED_GREW)
    owe_sending(connection)


def as_if_published(connection: Connection) -> Iterator[tuple[int, GameId, bool]]:
    """The rows that `publish` would add, for one who may only read."""
    first = _next_position(connection)
    queued = connection.execute(select(feed_queue))
    return iter(sorted((max(at, first), game, ended) for game, ended, at in queued))


def complete(database: Database, connection: Connection) -> None:
    """With no server running, make it agree with `games`. What is right keeps its position."""
    for batch in in_batches(connection.execute(_surplus()).all(), 500):
        for table in (feed, feed_queue):
            key = tuple_(table.c.game_id, table.c.ended)
            connection.execute(delete(table).where(key.in_([tuple(row) for row in batch])))
    first, missing = _next_position(connection), _missing().subquery()
    at = case((missing.c.ended, _END), else_=games.c.started_at)
    timed = select(*missing.c, at).join(games, games.c.id == missing.c.id).order_by(at)
    for entries in in_batches(stream(connection, timed)):
        _place(database, connection, entries, first)


def problems(connection: Connection) -> Iterator[str]:
    for query, how in ((_missing(), "is missing"), (_surplus(), "should not be there")):
        for game, ended in stream(connection, query):
            yield f"feed: the {'end' if ended else 'start'} of game {game} {how}"


def _missing() -> CompoundSelect[Any]:
    return select(_EXPECTED.c.id, _EXPECTED.c.ended).except_(select(_PRESENT))


def _surplus() -> CompoundSelect[Any]:
    """Those of no game, and those that are there twice."""
    unknown = select(_PRESENT).except_(select(_EXPECTED.c.id, _EXPECTED.c.ended)).subquery()
    repeated = select(_PRESENT).group_by(*_PRESENT.c).having(func.count() > 1)
    return select(unknown).union(repeated)


def _entries(append: GameAppend, summary: Summary) -> Iterator[Entry]:
    """A table that closes before its game starts is no news, and may be private."""
    if (started := summary.times.started) is not None:
        tags = {tag for tag, _, _ in append.encoded}
        if Started.tag in tags:
            yield summary.id, False, started
        if tags & _ENDINGS:
            # Whatever the clock has done in between, an end comes after its start.
            yield summary.id, True, max(started, append.at)


def _next_position(connection: Connection) -> int:
    return int(connection.scalar(_LAST_POSITION) or 0) + 1


def _place(
    database: Database, connection: Connection, entries: Iterable[Sequence[Any]], first: int
) -> None:
    rows = [(max(at, first), game, ended) for game, ended, at in entries]
    database.insert_many(connection, feed, rows)
