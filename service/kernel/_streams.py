"""Streams of typed events, and the one way to append to them."""

from abc import ABC, abstractmethod
from collections import defaultdict
from collections.abc import Callable, Iterable, Iterator, Sequence
from functools import cache
from itertools import groupby
from operator import attrgetter, itemgetter
from threading import Lock
from typing import Any, Generic, TypeAlias, TypeVar

from attrs import define, frozen
from sqlalchemy import Connection, Table, bindparam, select

from engines._codec import Codec
from engines.values import Decision, Event, Refusal
from service.base import Conflict, DamagedStream
from service.kernel._databases._database import Database, Transaction, stream
from service.kernel._features import Projection, features
from service.kernel._notices import Topic, post

State = TypeVar("State")

_MOST_REMEMBERED = 32


class Stream(ABC, Generic[State]):
    """A kind of stream. Its table has the events of all of that kind, each under its own id."""

    def __init__(self, table: Table, changed: Topic[Any]) -> None:
        self.table, self.changed = table, changed
        # A scalar subquery, since PostgreSQL may answer EXISTS by hashing the whole log.
        self.follows_last_event = (
            f"{{6}} = 0 OR (SELECT at = coalesce({{7}}, at) FROM {table.name}"
            f" WHERE {table.c[0].name} = {{0}} AND version = {{6}})"
        )

    @abstractmethod
    def scan(self, connection: Connection) -> Iterable[State]:
        """Yields each stream's last state, for a rebuild."""


@define(kw_only=True)
class Append(Generic[State]):
    """It holds events for the end of one stream, which must hold exactly `after` events."""

    stream: Stream[State]
    id: int
    after: int
    encoded: Sequence[tuple[str, int, str]]
    """These are the tag, revision and data of each event."""
    at: int
    after_at: int | None = None
    """It is the time of event `after`, which tells it from another that has taken its place."""
    events: Sequence[Event] = ()
    state: State | None = None
    """It is what the projections are to hold of the stream, if these events change that."""


Project: TypeAlias = Callable[[Database, Connection, Sequence[Any]], None]


def project(database: Database, connection: Connection, appends: Sequence[Append[Any]]) -> None:
    """Brings the projections up to appends of one kind of stream."""
    for projection in projections_of(appends[0].stream) if appends else ():
        if projection.appends:
            projection.appends(database, connection, appends)
        if projection.states and (states := [a.state for a in appends if a.state is not None]):
            projection.states(database, connection, states)


def store(database: Database, connection: Connection, appends: Sequence[Append[Any]]) -> None:
    """The primary key refuses a version that is taken, and the condition one after a gap."""
    rows = [
        (append.id, version, *event, append.at, append.after, append.after_at)
        for append in appends
        for version, event in enumerate(append.encoded, append.after + 1)
    ]
    if rows:
        table, condition = appends[0].stream.table, appends[0].stream.follows_last_event
        if database.insert_where(connection, table, rows, condition) != len(rows):
            raise Conflict("the log lacks the event that an append follows")


def append_events(
    connection: Connection,
    appends: Iterable[Append[Any]],
    *,
    announce: bool = True,
    project: Project = project,
) -> None:
    """Stores events with their projections. Raises Conflict unless each append comes next.

    Without `announce`, the caller has the streams in memory, and tells their viewers itself.
    """
    database, by_stream = Transaction.of(connection).database, defaultdict(list)
    # Servers that take their locks in the same order do not deadlock.
    for append in sorted(appends, key=attrgetter("id")):
        by_stream[append.stream].append(append)
    for kind, of_kind in by_stream.items():
        project(database, connection, of_kind)
        store(database, connection, of_kind)
        if announce:
            post(connection, kind.changed, [append.id for append in of_kind])


@cache
def projections_of(kind: Stream[Any]) -> list[Projection]:
    declared = (each for feature in features() for each in feature.projections)
    return sorted((each for each in declared if each.stream is kind), key=lambda p: not p.early)


@frozen
class Loaded(Generic[State]):
    id: int
    state: State
    version: int = 0
    at: int | None = None


class StateStream(Stream[State]):
    """A stream whose state is an immutable value. Each command reads it, and none holds it."""

    def __init__(
        self,
        table: Table,
        changed: Topic[Any],
        codec: Codec,
        initial: Callable[[int], State],
        evolve: Callable[[State, Event], State],
    ) -> None:
        super().__init__(table, changed)
        self._codec, self._initial, self._evolve = codec, initial, evolve
        self._in_order = select(table).order_by(*table.primary_key)
        self._from = self._in_order.where(
            table.c[0] == bindparam("id"), table.c.version >= bindparam("first")
        )
        self._recent: dict[int, tuple[Loaded[State], Any]] = {}
        """These are the streams that were read last, each with its last row."""
        self._remembering = Lock()

    def load(self, connection: Connection, id: int) -> Loaded[State]:
        """A stream that does not exist is at version 0. Raises DamagedStream."""
        return self._load(connection, id)[0]

    def read(self, connection: Connection, id: int) -> Loaded[State]:
        """Works like `load`, and later loads need only the newer events.

        It is not for a writing transaction, whose own events may yet be rolled back.
        """
        loaded, last = self._load(connection, id)
        if loaded.version:
            with self._remembering:
                self._recent.pop(id, None)
                self._recent[id] = loaded, last
                if len(self._recent) > _MOST_REMEMBERED:
                    del self._recent[next(iter(self._recent))]
        return loaded

    def execute(
        self, connection: Connection, id: int, decide: Callable[[State], Decision]
    ) -> State | Refusal:
        """Loads, decides and appends. Raises Conflict if another server has appended first."""
        before = self.load(connection, id)
        if isinstance(events := decide(state := before.state), Refusal):
            return events
        for event in events:
            state = self._evolve(state, event)
        append = Append(
            stream=self,
            id=id,
            after=before.version,
            encoded=[(event.tag, event.revision, self._codec.encode(event)) for event in events],
            at=Transaction.of(connection).now,
            after_at=before.at,
            events=events,
            state=state,
        )
        append_events(connection, [append] if events else [])
        return state

    def scan(self, connection: Connection) -> Iterator[State]:
        """A damaged stream counts up to the damage, so that it keeps no other from a rebuild."""
        return (loaded.state for loaded, _ in self._replay_all(connection) if loaded.version)

    def damage(self, connection: Connection) -> Iterator[str]:
        return (self._damage(loaded) for loaded, whole in self._replay_all(connection) if not whole)

    def _load(self, connection: Connection, id: int) -> tuple[Loaded[State], Any]:
        known, last = self._recent.get(id) or (Loaded(id, self._initial(id)), None)
        rows = connection.execute(self._from, {"id": id, "first": known.version}).all()
        if last is not None and (not rows or rows[0] != last):
            # The log has gone back in time, or this snapshot of it is an older one.
            known, last = Loaded(id, self._initial(id)), None
            rows = connection.execute(self._from, {"id": id, "first": 0}).all()
        loaded, whole = self._replay(known, rows[last is not None :])
        if not whole:
            raise DamagedStream(self._damage(loaded))
        return loaded, rows[-1] if rows else None

    def _replay_all(self, connection: Connection) -> Iterator[tuple[Loaded[State], bool]]:
        for id, rows in groupby(stream(connection, self._in_order), itemgetter(0)):
            yield self._replay(Loaded(id, self._initial(id)), rows)

    def _replay(self, onto: Loaded[State], rows: Iterable[Any]) -> tuple[Loaded[State], bool]:
        """It stops at damage, and says whether it came to the end."""
        state, version, at = onto.state, onto.version, onto.at
        for row in rows:
            try:
                if row.version != version + 1:
                    raise LookupError
                state = self._evolve(state, self._codec.decode(row.type, row.revision, row.data))
            except Exception:
                return Loaded(onto.id, state, version, at), False
            version, at = row.version, row.at
        return Loaded(onto.id, state, version, at), True

    def _damage(self, loaded: Loaded[State]) -> str:
        return f"{self.table.name} {loaded.id}: event {loaded.version + 1} is damaged"
