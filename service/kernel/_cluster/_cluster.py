"""Several servers on one PostgreSQL, which does all the coordinating."""

from collections.abc import AsyncIterator, Collection
from contextlib import ExitStack, asynccontextmanager, suppress
from functools import partial
from math import ceil

import structlog
import trio
from sqlalchemy import Connection

from engines.values import GameId
from service.base import AdjournError, Clock, random_token
from service.kernel._cluster import _claims as claims
from service.kernel._cluster import _hints as hints
from service.kernel._cluster._claims import Signal, Word
from service.kernel._cluster._coordination import PROBE_SECONDS, ClaimKey, Coordination, Holder
from service.kernel._cluster._fence import Fence
from service.kernel._cluster._membership import Membership
from service.kernel._databases._postgres import LIMIT_IDLING, LockSpace, PostgresDatabase
from service.kernel._jobs import JOBS_CHANGED
from service.kernel._reader import Reader
from service.kernel._writer import Writer

_ANSWER_SECONDS = PROBE_SECONDS + 1.2
_LOOK_SECONDS = 0.1

log = structlog.get_logger()


class Cluster(Coordination):
    shared = True

    def __init__(
        self, database: PostgresDatabase, reader: Reader, writer: Writer, clock: Clock, lease: float
    ) -> None:
        super().__init__(clock)
        self._database, self._reader, self._writer = database, reader, writer
        self._clock, self._idle_limit = clock, f"{ceil(lease * 1000)}ms"
        self._membership = Membership(database, lease)
        self._own_thread = trio.CapacityLimiter(1)
        self._tokens: dict[ClaimKey, int] = {}
        self._challenges: dict[trio.CancelScope, int] = {}
        """These wait for another server's probe, each with the token of the claim in question."""
        self._heard_since_beat = False

    async def start(self, nursery: trio.Nursery) -> None:
        self._nursery = nursery
        await self._join()
        nursery.start_soon(self._keep_membership)
        nursery.start_soon(
            hints.listen, self._database, self._sender, self._hear, self._heed, self.on_notice
        )

    async def stop(self) -> None:
        # If the database is away, the others notice by themselves that we are gone.
        with suppress(AdjournError):
            await trio.to_thread.run_sync(self._membership.leave, limiter=self._own_thread)

    async def claim(
        self, key: ClaimKey, holder: Holder | None = None, *, by_force: bool = False
    ) -> bool:
        if not await super().claim(key, holder, by_force=by_force):
            return False
        token = self._tokens[key] = random_token()
        store = claims.seize if by_force else claims.take
        try:
            taken = await self._writer.run(
                partial(store, self._database, key, token, self.server_id)
            )
        except AdjournError:
            if self._tokens.get(key) == token:
                self.release(key)
            raise
        if self._tokens.get(key) != token:
            # Seized while it was being stored.
            return False
        if not taken:
            del self._tokens[key]
            super().release(key)
        return taken

    def release(self, key: ClaimKey) -> None:
        super().release(key)
        if (token := self._tokens.pop(key, None)) is not None:
            self._nursery.start_soon(self._writer.insist, partial(claims.drop, key, token))

    async def is_claimed(self, key: ClaimKey) -> bool:
        return await super().is_claimed(key) or await self._held_elsewhere(key) is not None

    async def challenge(self, key: ClaimKey) -> None:
        """A server that does not answer keeps its claims for as long as it keeps its lease."""
        if (token := await self._held_elsewhere(key)) is None:
            await super().challenge(key)
            return
        with trio.move_on_after(_ANSWER_SECONDS) as waiting:
            self._challenges[waiting] = token
            try:
                await self._writer.run(Signal(Word.PROBE, key, token).send)
                while await self._held_elsewhere(key) == token:  # noqa: ASYNC110
                    await trio.sleep(_LOOK_SECONDS)
            finally:
                del self._challenges[waiting]

    @asynccontextmanager
    async def matchmaking(self, kind: str) -> AsyncIterator[None]:
        async with super().matchmaking(kind):
            held = ExitStack()
            try:
                await trio.to_thread.run_sync(self._lock_lobby, held, kind)
                yield
            finally:
                # What was done under the lock stands, even if its connection has broken since.
                with trio.CancelScope(shield=True), suppress(AdjournError):
                    await trio.to_thread.run_sync(held.close)

    def _lock_lobby(self, held: ExitStack, kind: str) -> None:
        with self._database.reporting_errors():
            connection: Connection = held.enter_context(self._database.writing())
            connection.exec_driver_sql(f"SELECT {LIMIT_IDLING}", {"idle_limit": self._idle_limit})
            self._database.lock(connection, LockSpace.LOBBY, kind)

    async def _held_elsewhere(self, key: ClaimKey) -> int | None:
        return await self._reader.run(partial(claims.held_elsewhere, key, self.server_id))

    def _heed(self, payload: str) -> None:
        if (signal := Signal.read(payload)) is None:
            return
        if signal.word is Word.ALIVE:
            for waiting, token in self._challenges.items():
                if token == signal.token:
                    waiting.cancel()
        elif self._tokens.get(signal.key) == signal.token:
            if signal.word is Word.SEIZED:
                self._displace(signal.key)
            else:
                self._nursery.start_soon(self._probe, signal.key, signal.token)

    async def _probe(self, key: ClaimKey, token: int) -> None:
        await super().challenge(key)
        if self._tokens.get(key) == token:
            with suppress(AdjournError):
                await self._writer.run(Signal(Word.ALIVE, key, token).send)

    def _hear(self, games: Collection[GameId] | None) -> None:
        self._heard_since_beat = True
        self.on_news(games)

    def _sender(self) -> str:
        """It changes after each failure, since we too must hear of a batch that did commit."""
        return f"{self._database.application_name}.{self._writer.failures}"

    async def _join(self) -> None:
        join = self._membership.join
        self.server_id, peers = await trio.to_thread.run_sync(join, limiter=self._own_thread)
        self._writer.fence = Fence(self.server_id, self._idle_limit, self._sender)
        self._peers, self.has_peers = peers, bool(peers)

    async def _keep_membership(self) -> None:
        while True:
            await trio.sleep(self._membership.beat_seconds)
            try:
                await self._beat()
            except AdjournError as error:
                log.warning("no heartbeat", reason=str(error))

    async def _beat(self) -> None:
        heard, self._heard_since_beat = self._heard_since_beat, False
        peers = await trio.to_thread.run_sync(self._membership.beat, limiter=self._own_thread)
        if peers is None:
            log.warning("the other servers took this one for dead; starting afresh")
            self.last_outage = self._clock()
            self._forget_everything()
            await self._join()
            # Once more, for what was loaded or decided under the old id in the meantime.
            self._forget_everything()
            log.info("back among the servers", others=len(self._peers))
        elif peers != self._peers:
            log.info("servers changed", others=len(peers))
            if self._peers - peers:
                self.last_outage = self._clock()
                self.on_notice(JOBS_CHANGED.name)
            self._peers, self.has_peers = peers, bool(peers)
            self.on_news(None)
        elif heard and not peers:
            # A server came and went between two beats, and took its players with it.
            self.on_news(None)

    def _forget_everything(self) -> None:
        self._writer.fail_waiting("this server was taken for dead")
        self.on_eviction()
