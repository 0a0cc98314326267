"""Follows the feed. Those who wait at one cursor share one read, however many they are."""

from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from typing import NamedTuple

import structlog
import trio
from attrs import Factory, define
from sqlalchemy import Connection

from service.base import AdjournError, as_json
from service.feed import _positions as positions
from service.feed._items import FeedPage, Place, last_place, place_of, read_feed
from service.feed._owed import owe_sending
from service.kernel import Database, Job, QueryRunner, cursor_of

ITEMS_AT_A_TIME = 200
_READS_AT_A_TIME = 2
_PUBLISHING_SECONDS = 3.0

log = structlog.get_logger()


class Message(NamedTuple):
    id: str
    type: str
    json: str


class FeedBatch(NamedTuple):
    messages: Sequence[Message]
    next: str

    @property
    def may_have_more(self) -> bool:
        return len(self.messages) == ITEMS_AT_A_TIME


@define
class _Wait:
    place: Place
    followers: int = 0
    over: trio.Event = Factory(trio.Event)
    batch: FeedBatch | None = None
    failure: Exception = Factory(AdjournError)


class Feed:
    def __init__(self, database: Database, query_runner: QueryRunner) -> None:
        self._database = database
        self._query_runner = query_runner
        self.reader = query_runner.threads
        self._turns = trio.CapacityLimiter(_READS_AT_A_TIME)
        self._reads: dict[Place, _Wait] = {}
        self._publishing = trio.CapacityLimiter(1)
        self._waits: dict[str, _Wait] = {}

    async def publish(self) -> None:
        """Put all that has been committed into the feed. If that fails, it only comes later."""
        if self._database.shared and await self.reader.run(positions.is_behind):
            with trio.move_on_after(_PUBLISHING_SECONDS), suppress(AdjournError):
                await trio.to_thread.run_sync(
                    self._publish, limiter=self._publishing, abandon_on_cancel=True
                )

    async def read(self, cursor: str | None) -> FeedBatch:
        """Returns what there is now. Raises BadQuery, StorageError or WorkerFailed.

        Reads take turns, so that none is refused, and all who wait at one cursor share a turn.
        """
        place = place_of(cursor)
        if (shared := self._reads.get(place)) is None:
            shared = self._reads[place] = _Wait(place)
            self._query_runner.context.nursery.start_soon(self._read_for_all, shared)
        await shared.over.wait()
        if shared.batch is None:
            raise shared.failure
        return shared.batch

    async def catch_up(self, batch: FeedBatch) -> FeedBatch:
        """No rate limit sees these reads, but they take turns like any other."""
        return await self.read(batch.next)

    async def after(self, batch: FeedBatch) -> FeedBatch:
        """Returns what follows, once there is any. It may be cancelled and called again."""
        if (wait := self._waits.get(batch.next)) is None:
            wait = self._waits[batch.next] = _Wait(place_of(batch.next))
            # The feed may have grown since that batch was read.
            self._query_runner.context.notices.deliver(positions.FEED_GREW, ())
        wait.followers += 1
        try:
            await wait.over.wait()
        finally:
            wait.followers -= 1
            if not wait.followers and self._waits.get(batch.next) is wait:
                del self._waits[batch.next]
        assert wait.batch is not None
        return wait.batch

    async def publish_owed(self, job: Job) -> None:
        await trio.to_thread.run_sync(self._publish, job, limiter=self._publishing)

    async def end_waits(self, _: object = None) -> None:
        last = await self.reader.run(last_place) if self._waits else place_of(None)
        for cursor in [cursor for cursor, wait in self._waits.items() if wait.place < last]:
            batch = await self.reader.run(partial(_batch_after, cursor=cursor))
            if wait := self._waits.pop(cursor, None):
                wait.batch = batch
                wait.over.set()

    async def _read_for_all(self, shared: _Wait) -> None:
        async with self._turns:
            # Whoever asks from now on could miss what was committed before they asked.
            del self._reads[shared.place]
            try:
                await self.publish()
                cursor = cursor_of(shared.place)
                await self._query_runner.wait_for_calm()
                shared.batch = await self._query_runner.ask(_as_batch, _page_after, cursor)
            except Exception as failure:
                shared.failure = failure
            shared.over.set()

    def _publish(self, job: Job | None = None) -> None:
        with self._database.writing() as connection:
            positions.publish(self._database, connection)
            if job is not None:
                owe_sending(connection)


def _batch_after(connection: Connection, cursor: str | None) -> FeedBatch:
    return _as_batch(_page_after(connection, cursor))


def _page_after(connection: Connection, cursor: str | None) -> FeedPage:
    """Under a name of its own, it does not queue with requests for pages, which may be refused."""
    return read_feed(connection, cursor, ITEMS_AT_A_TIME)


def _as_batch(page: FeedPage) -> FeedBatch:
    messages = tuple(Message(item.id, item.type, as_json(item)) for item in page.items)
    return FeedBatch(messages, page.next)
