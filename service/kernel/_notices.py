"""Typed messages between servers, each naming the players or streams that have changed.

A notice only says "read it again", so losing one delays things and breaks nothing. A server hears
its own at once, and another server's by PostgreSQL's NOTIFY. Those of a command, and those that
must not be lost, are stored, and the loop here looks for them.
"""

from collections import defaultdict
from collections.abc import Awaitable, Callable, Collection, Iterable, Iterator
from contextlib import contextmanager
from functools import partial
from typing import Any, Generic, TypeAlias, TypeVar

import structlog
import trio
from attrs import Factory, define, frozen
from sqlalchemy import Connection, delete, func, insert, select, update

from service.base import StorageError
from service.kernel._databases._database import Transaction
from service.kernel._reader import Reader
from service.kernel._tables import notices, stored_notices

Subject = TypeVar("Subject", bound=int)
Listener: TypeAlias = Callable[[Collection[Any] | None], None]

POLL_SECONDS = 0.5
RESYNC_SECONDS = 2.0
"""It is the longest that a lost notice delays another server's move."""
NOTICES_CHANNEL = "adjourn_notices"
ANYTHING = "*"
_MOST_IDS = 700  # A payload has under 8,000 bytes.
_MOST_STORED = 1000
_LATEST = "SELECT revision FROM notices"

log = structlog.get_logger()


@frozen(eq=False)
class Topic(Generic[Subject]):
    name: str
    stored: bool = False
    """Its notices are rare, and reach every server even if NOTIFY does not."""


LIVE_STREAM = Topic[Any]("live")
"""It names the streams that servers hold in memory. Each batch of commits sends one."""


def post(connection: Connection, topic: Topic[Subject], subjects: Iterable[Subject] = ()) -> None:
    """Every server hears of it once the transaction has committed."""
    transaction = Transaction.of(connection)
    transaction.notices[topic].update(subjects)
    transaction.before_commit[_send] = None


def as_payload(prefix: str, ids: Collection[int]) -> str:
    return f"{prefix}:{','.join(map(str, ids)) if len(ids) <= _MOST_IDS else ANYTHING}"


def ids_in(text: str) -> list[Any] | None:
    """None stands for any."""
    try:
        return [int(each) for each in text.split(",") if each]
    except ValueError:
        return None


def latest_notice(connection: Connection) -> int:
    return int(connection.scalar(select(notices.c.revision)) or 0)


def _send(connection: Connection) -> None:
    transaction = Transaction.of(connection)
    for topic, subjects in transaction.notices.items():
        payload = as_payload(topic.name, subjects)
        if topic.stored or not transaction.runtime.serves:
            connection.execute(update(notices).values(revision=notices.c.revision + 1))
            revision, stored = latest_notice(connection), stored_notices.c.revision
            old = (stored <= revision - _MOST_STORED) | (stored >= revision)
            connection.execute(delete(stored_notices).where(old))
            connection.execute(insert(stored_notices).values(revision=revision, payload=payload))
        if transaction.database.shared and transaction.runtime.serves:
            sent = f"{transaction.database.application_name}:{payload}"
            connection.execute(select(func.pg_notify(NOTICES_CHANNEL, sent)))


def _stored_since(seen: int, connection: Connection) -> tuple[int, list[str]]:
    if (latest := latest_notice(connection)) == seen:
        return seen, []
    newer = select(stored_notices.c.payload).where(stored_notices.c.revision > seen)
    payloads = list(connection.scalars(newer))
    # Some have been dropped, or the database has gone back in time.
    return latest, payloads if len(payloads) == latest - seen else [ANYTHING]


@define(eq=False)
class _Follower:
    handle: Callable[[Any], Awaitable[None]]
    pending: set[int] | None = Factory(set)
    again: bool = False
    running: bool = False


class Watch:
    """It waits for notices about one subject. Those that come meanwhile count as one."""

    __slots__ = ("_event",)

    def __init__(self) -> None:
        self._event = trio.Event()

    def wake(self) -> None:
        self._event.set()

    async def changed(self) -> None:
        await self._event.wait()
        self._event = trio.Event()


class Notices:
    def __init__(self, reader: Reader, nursery: trio.Nursery) -> None:
        self._reader, self._nursery = reader, nursery
        self._followers = defaultdict[str, list[_Follower]](list)
        self._watches = defaultdict[str, dict[int, set[Watch]]](dict)
        self._seen = -1
        self._listeners = defaultdict[str, list[Listener]](list)

    def follow(
        self, topic: Topic[Subject], handle: Callable[[set[Subject] | None], Awaitable[None]]
    ) -> None:
        """`handle` is given those that have changed since its last call, or None if any may have.

        Its calls never overlap, and one that raises StorageError is repeated.
        """
        self._followers[topic.name].append(_Follower(handle))

    @contextmanager
    def watch(self, topic: Topic[Subject], subject: Subject) -> Iterator[Watch]:
        """Begin to watch before the first read, so that no change falls between the two."""
        watches, watch = self._watches[topic.name], Watch()
        watches.setdefault(subject, set()).add(watch)
        try:
            yield watch
        finally:
            watches[subject].discard(watch)
            if not watches[subject]:
                del watches[subject]

    def is_current(self, *topics: Topic[Any], may_lag: bool = False) -> bool:
        """Says whether the followers of these topics are sure to have handled all that is
        committed.

        That can never be known of other servers. There, `may_lag` asks only about what was heard.
        """
        if any(each.running for topic in topics for each in self._followers[topic.name]):
            return False
        database = self._reader.database
        return may_lag if database.shared else database.peek(_LATEST) == self._seen

    @contextmanager
    def listening(self, topic: Topic[Subject], hear: Listener) -> Iterator[None]:
        """`hear` is given each notice's subjects at once, or None for any. It must be quick."""
        self._listeners[topic.name].append(hear)
        try:
            yield
        finally:
            self._listeners[topic.name].remove(hear)

    def deliver(self, topic: Topic[Subject], subjects: Collection[Subject] | None) -> None:
        """Tells this server alone."""
        self._deliver(topic.name, subjects)

    def hear(self, payload: str) -> None:
        name, _, ids = payload.partition(":")
        if name == ANYTHING:
            for each in sorted({*self._followers, *self._watches, *self._listeners}):
                self._deliver(each, None)
        else:
            self._deliver(name, ids_in(ids))

    async def start(self, has_peers: Callable[[], bool]) -> None:
        """Call before reading anything that a notice could outdate."""
        self._seen = await self._reader.run(latest_notice)
        self._nursery.start_soon(self._serve, has_peers)

    async def _serve(self, has_peers: Callable[[], bool]) -> None:
        resynced = trio.current_time()
        while True:
            await trio.sleep(POLL_SECONDS)
            if has_peers() and trio.current_time() - resynced >= RESYNC_SECONDS:
                resynced = trio.current_time()
                self.deliver(LIVE_STREAM, None)
            try:
                self._seen, payloads = await self._reader.run(partial(_stored_since, self._seen))
            except StorageError as error:
                log.debug("cannot read notices", reason=str(error))
                continue
            for payload in payloads:
                self.hear(payload)

    def _deliver(self, name: str, subjects: Collection[int] | None) -> None:
        watches = self._watches[name]
        for subject in watches if subjects is None else subjects:
            for watch in watches.get(subject, ()):
                watch.wake()
        for hear in self._listeners[name]:
            hear(subjects)
        for follower in self._followers[name]:
            self._add(follower, subjects)
            if not follower.running:
                follower.running = True
                self._nursery.start_soon(self._tell, follower)

    def _add(self, follower: _Follower, subjects: Collection[int] | None) -> None:
        follower.again = True
        if subjects is None or follower.pending is None:
            follower.pending = None
        else:
            follower.pending.update(subjects)

    async def _tell(self, follower: _Follower) -> None:
        while follower.again:
            subjects, follower.pending, follower.again = follower.pending, set(), False
            try:
                await follower.handle(subjects)
            except StorageError as error:
                log.debug("a notice must wait", reason=str(error))
                self._add(follower, subjects)
                await trio.sleep(POLL_SECONDS)
            except Exception:
                log.exception("a notice could not be handled")
        follower.running = False
