"""Whether a move could be stored now, and if not, why."""

from contextlib import suppress
from time import perf_counter

import structlog
import trio
from sqlalchemy import Connection, delete

from service.base import AdjournError, StorageError, random_id
from service.kernel._databases._database import Database
from service.kernel._features import whole_schema
from service.kernel._notices import latest_notice
from service.kernel._reader import Reader
from service.kernel._writer import Writer

ANSWER_SECONDS = 2.0
"""A commit that takes longer counts as stalled, and one that failed is held against us as long."""
_BETWEEN_TRIALS = 0.1
_BETWEEN_COMPLAINTS = 30.0
_TIDY_SECONDS = 5.0

log = structlog.get_logger()


class _Trial:
    def __init__(self) -> None:
        self.wanted, self.over = trio.Event(), trio.Event()
        self.stored = False


class StorageHealth:
    def __init__(self, database: Database, writer: Writer) -> None:
        self._database, self._writer = database, writer
        self._next = _Trial()

    def start(self, nursery: trio.Nursery) -> None:
        for task in (self._run_trials, self._report_stalls, self._keep_tidy):
            nursery.start_soon(task)

    async def answers(self, reader: Reader) -> bool:
        """Says whether the database can be read."""
        try:
            await reader.run(latest_notice)
        except StorageError:
            return False
        return True

    async def problem(self) -> str | None:
        """Says what is wrong, in words that anyone may see.

        All who ask at about one time share one trial commit.
        """
        trial = self._next
        trial.wanted.set()
        with trio.move_on_after(0 if self._stalled() else ANSWER_SECONDS):
            await trial.over.wait()
        if not trial.over.is_set():
            return "the database does not finish its commits"
        # On a disk that is nearly full, the trial may fit where the moves do not.
        if not trial.stored or perf_counter() - self._writer.failed_at < ANSWER_SECONDS:
            return "the database cannot store a move"
        return None

    async def _run_trials(self) -> None:
        while True:
            await self._next.wanted.wait()
            trial, self._next = self._next, _Trial()
            with suppress(AdjournError):
                await self._writer.run(self._store_and_remove_an_event)
                trial.stored = True
            trial.over.set()
            await trio.sleep(_BETWEEN_TRIALS)

    def _store_and_remove_an_event(self, connection: Connection) -> None:
        """It needs a move's locks, rights, room and flush, and no reader ever sees it."""
        events, no_stream = whole_schema().tables["events"], -1 - random_id()
        self._database.insert_many(connection, events, [(no_stream, 1, "trial", 1, "{}", 0)])
        connection.execute(delete(events).where(events.c[0] == no_stream))

    def _stalled(self) -> bool:
        return perf_counter() - self._writer.busy_since > ANSWER_SECONDS

    async def _report_stalls(self) -> None:
        while True:
            await trio.sleep(ANSWER_SECONDS / 2)
            if self._stalled():
                await self._report_stall(self._writer.busy_since)

    async def _report_stall(self, since: float) -> None:
        due = since
        while self._writer.busy_since == since:
            if perf_counter() >= due:
                reason, waited = await self._reason(), round(perf_counter() - since)
                log.error("a commit is stalled", seconds=waited, reason=reason)
                due = perf_counter() + _BETWEEN_COMPLAINTS
            await trio.sleep(ANSWER_SECONDS / 2)
        log.info("the stalled commit has ended", seconds=round(perf_counter() - since))

    async def _reason(self) -> str:
        with trio.move_on_after(ANSWER_SECONDS), suppress(StorageError):
            ask = self._database.reason_for_waiting
            return await trio.to_thread.run_sync(ask, abandon_on_cancel=True)
        return "the database does not answer"

    async def _keep_tidy(self) -> None:
        while True:
            await trio.sleep(_TIDY_SECONDS)
            # Before 3.51.3, SQLite can lose a commit that races another connection's checkpoint.
            await self._writer.between_batches(self._database.tidy)
