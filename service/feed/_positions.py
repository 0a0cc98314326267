"""Each game's start, end and annulments, in an order that never changes and only grows at its end.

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
    Integer,
    case,
    delete,
    false,
    func,
    literal_column,
    select,
    true,
    tuple_,
    union_all,
)

from engines.table import Abandoned, Finished, Started
from engines.values import GameId
from service.feed._owed import owe_sending
from service.feed._tables import feed, feed_queue
from service.games import Annulment, GameAppend, Summary, annulments, games
from service.kernel import (
    Append,
    Database,
    JobKind,
    Topic,
    Transaction,
    in_batches,
    post,
    schedule,
    stream,
)

Entry: TypeAlias = tuple[GameId, bool, int, int]
"""An entry is a game, whether it had ended, the time, and which annulment this is, if any."""

FEED_GREW = Topic[int]("feed")
PUBLISH = JobKind("feed", at_once=1)

_GATHERING_SECONDS = 0.1
_ENDINGS = {Finished.tag, Abandoned.tag}
_LAST_POSITION = select(func.max(feed.c.position))
_TAKE_QUEUE = delete(feed_queue).returning(*feed_queue.c)
_STARTED = games.c.started_at.is_not(None)
_END = case((games.c.ended_at > games.c.started_at, games.c.ended_at), else_=games.c.started_at)
_NONE = literal_column("0", Integer).label("annulment")
_EXPECTED = union_all(
    select(games.c.id, false().label("ended"), games.c.started_at.label("at"), _NONE).where(
        _STARTED
    ),
    select(games.c.id, true(), _END, _NONE).where(_STARTED, games.c.ended_at.is_not(None)),
    select(annulments.c.game_id, true(), annulments.c.at, annulments.c.version),
).subquery()
_WHAT = "game_id", "ended", "annulment"
_WANTED = select(*_EXPECTED.c["id", "ended", "annulment"])
_PRESENT = union_all(select(*feed.c[_WHAT]), select(*feed_queue.c[_WHAT])).subquery()


def record(database: Database, connection: Connection, appends: Sequence[GameAppend]) -> None:
    _add(database, connection, [e for a in appends if a.state for e in _entries(a, a.state)])


def record_annulments(
    database: Database, connection: Connection, appends: Sequence[Append[Annulment]]
) -> None:
    _add(database, connection, [(GameId(a.id), True, a.at, a.after + 1) for a in appends])


def _add(database: Database, connection: Connection, entries: Sequence[Entry]) -> None:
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
    """It has a transaction of its own, so that no move waits for the lock."""
    database.lock_feed(connection)
    if entries := connection.execute(_TAKE_QUEUE).all():
        _place(database, connection, entries, _next_position(connection))
        _announce(connection)


def _announce(connection: Connection) -> None:
    post(connection, FEED_GREW)
    owe_sending(connection)


def as_if_published(connection: Connection) -> Iterator[tuple[int, GameId, bool, int]]:
    """Yields the rows that `publish` would add, for one who may only read."""
    return iter(sorted(_rows(connection.execute(select(feed_queue)), _next_position(connection))))


def complete(database: Database, connection: Connection) -> None:
    """With no server running, it makes the feed agree with `games`.

    What is right keeps its position.
    """
    for batch in in_batches(connection.execute(_surplus()).all(), 500):
        for table in (feed, feed_queue):
            key = tuple_(*table.c[_WHAT])
            connection.execute(delete(table).where(key.in_([tuple(row) for row in batch])))
    first, missing = _next_position(connection), _missing().subquery()
    event = (annulments.c.game_id == missing.c.id) & (annulments.c.version == missing.c.annulment)
    at = case(
        (missing.c.annulment > 0, select(annulments.c.at).where(event).scalar_subquery()),
        (missing.c.ended, _END),
        else_=games.c.started_at,
    ).label("at")
    timed = select(missing.c.id, missing.c.ended, at, missing.c.annulment)
    timed = timed.join_from(missing, games, games.c.id == missing.c.id).order_by(at)
    for entries in in_batches(stream(connection, timed)):
        _place(database, connection, entries, first)


def problems(connection: Connection) -> Iterator[str]:
    for query, how in ((_missing(), "is missing"), (_surplus(), "should not be there")):
        for game, ended, annulment in stream(connection, query):
            what = "annulment" if annulment else "end" if ended else "start"
            yield f"feed: the {what} of game {game} {how}"


def _missing() -> CompoundSelect[Any]:
    return _WANTED.except_(select(_PRESENT))


def _surplus() -> CompoundSelect[Any]:
    """Selects the rows of no game, and those that are there twice."""
    unknown = select(_PRESENT).except_(_WANTED).subquery()
    repeated = select(_PRESENT).group_by(*_PRESENT.c).having(func.count() > 1)
    return select(unknown).union(repeated)


def _entries(append: GameAppend, summary: Summary) -> Iterator[Entry]:
    """A table that closes before its game starts is left out, and may be private."""
    if (started := summary.times.started) is not None:
        tags = {tag for tag, _, _ in append.encoded}
        if Started.tag in tags:
            yield summary.id, False, started, 0
        if tags & _ENDINGS:
            # Whatever the clock has done in between, an end comes after its start.
            yield summary.id, True, max(started, append.at), 0


def _next_position(connection: Connection) -> int:
    return int(connection.scalar(_LAST_POSITION) or 0) + 1


def _place(
    database: Database, connection: Connection, entries: Iterable[Sequence[Any]], first: int
) -> None:
    database.insert_many(connection, feed, _rows(entries, first))


def _rows(entries: Iterable[Sequence[Any]], first: int) -> list[tuple[int, GameId, bool, int]]:
    """An annulment goes after the end and the annulments before it, which may be placed with it."""
    return [(max(at, first + nth), game, ended, nth) for game, ended, at, nth in entries]
