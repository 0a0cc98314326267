"""The games in memory: loaded on first use, kept in step with the log, gone when unattended.

A game that is played by requests has nobody attached between them, so it is kept for a while.
"""

from collections import OrderedDict
from collections.abc import AsyncIterator, Collection, Iterator, Mapping
from contextlib import ExitStack, asynccontextmanager, suppress
from functools import partial

import structlog
import trio

from engines.values import GameId, PlayerId
from service.base import DamagedGame, LostEvents, random_id
from service.games._game import LiveGame
from service.games._hosted import HostedGame
from service.games._scheduler import Scheduler
from service.games._updates import read_updates
from service.kernel import LIVE_STREAM, Context, in_batches, metrics
from service.players import players_by_id

KEPT_SECONDS = 120.0
_BUSY_SECONDS = 0.005
_TABLES_PER_READ = 500

log = structlog.get_logger()


class LiveGames:
    def __init__(self, context: Context, hosted: Mapping[str, HostedGame]) -> None:
        self.context = context
        self.hosted = hosted
        # The key has the kind, so that asking at the wrong port cannot get in a game's way.
        self._tables: dict[tuple[str, GameId], LiveGame] = {}
        self._gauges = {kind: metrics.TABLES.labels(kind) for kind in hosted}
        self._kept = OrderedDict[LiveGame, float]()
        """These games stay with nobody attached, each until its time. The soonest comes first."""

    def __len__(self) -> int:
        return len(self._tables)

    def __iter__(self) -> Iterator[LiveGame]:
        return iter(self._tables.values())

    def loaded(self, kind: str, game_id: GameId) -> LiveGame | None:
        return self._tables.get((kind, game_id))

    def kind_of(self, game_id: GameId) -> str | None:
        """Returns the kind of a game that is in memory."""
        found = (self.loaded(kind, game_id) for kind in self.hosted)
        return next((each.rules.kind for each in found if each and each.journal.version), None)

    @asynccontextmanager
    async def locked(self, kind: str, game_id: GameId) -> AsyncIterator[LiveGame | None]:
        """Yields the game as the log has it, with its lock held; None if there is no such game."""
        while True:
            table = self.loaded(kind, game_id) or self._register(kind, game_id)
            with table.pinned():
                async with table.lock:
                    if not self._is_current(table):
                        try:
                            await table.reload()
                        except LostEvents:
                            # That table is gone, and a new one reads the log from its start.
                            continue
                    yield table if table.journal.version else None
                    return

    @asynccontextmanager
    async def pinned(self, kind: str, game_id: GameId) -> AsyncIterator[LiveGame | None]:
        """Works like `locked`, but the lock is let go, and the game only stays in memory."""
        with ExitStack() as held:
            async with self.locked(kind, game_id) as table:
                if table is not None:
                    held.enter_context(table.pinned())
            yield table

    @asynccontextmanager
    async def new(self, kind: str) -> AsyncIterator[LiveGame]:
        """Yields a table with an empty log and its lock held.

        A Conflict means that its id is taken.
        """
        while self.loaded(kind, game_id := GameId(random_id())):
            pass
        table = self._register(kind, game_id)
        with table.pinned():
            table.lock.acquire_nowait()
            try:
                yield table
            finally:
                table.lock.release()

    def keep(self, table: LiveGame) -> None:
        """Spares the next request a replay. Past the budget, the longest unused game goes."""
        if self._kept.pop(table, None) is None:
            table.pin()
        self._kept[table] = trio.current_time() + KEPT_SECONDS
        if len(self._kept) > self.context.settings.limits.idle_games:
            self._kept.popitem(last=False)[0].unpin()

    async def release_kept(self) -> None:
        """Runs until it is cancelled."""
        while True:
            await trio.sleep(KEPT_SECONDS / 4)
            while self._kept and next(iter(self._kept.values())) <= trio.current_time():
                self._kept.popitem(last=False)[0].unpin()

    def lose_all(self) -> None:
        for table in list(self._tables.values()):
            table.lose()

    async def refresh_names(self, changed: set[PlayerId] | None = None) -> None:
        def concerned(table: LiveGame) -> set[PlayerId]:
            seated = {player.id for player in table.viewers.players.values()}
            return seated if changed is None else seated & changed

        for tables in in_batches([each for each in self if concerned(each)], _TABLES_PER_READ):
            ids = {player for table in tables for player in concerned(table)}
            players = await self.context.reader.run(partial(players_by_id, ids=ids))
            for table in tables:
                table.viewers.rename(players)

    async def catch_up(self, games: Collection[GameId] | None) -> None:
        """Reads these games, or all, from the log again. Raises StorageError."""
        if games is None:
            behind = list(self)
        else:
            behind = [t for game in games for kind in self.hosted if (t := self.loaded(kind, game))]
        for tables in in_batches(behind, _TABLES_PER_READ):
            await self._catch_up(tables)

    async def _catch_up(self, tables: list[LiveGame]) -> None:
        """One read serves many tables, without their locks. A table that was busy is read again."""
        idle = {t: t.writes for t in tables if t.journal.version and not t.busy}
        known = {table.journal.game_id: table.journal.version for table in idle}
        updates = await self.context.reader.run(partial(read_updates, known)) if known else {}
        for table in (table for table in tables if not table.unloaded):
            if idle.get(table) != table.writes or table.busy:
                self.context.notices.deliver(LIVE_STREAM, [table.journal.game_id])
                continue
            try:
                with table.pinned(), suppress(LostEvents):
                    table.absorb(updates[table.journal.game_id])
            except DamagedGame as damage:
                log.error("a game is damaged", reason=str(damage))
            except Exception:
                log.exception("table unloaded", game=table.journal.game_id)
                table.lose()
        if not idle:
            await trio.sleep(_BUSY_SECONDS)

    def _is_current(self, table: LiveGame) -> bool:
        loaded = bool(table.journal.version) and not table.unloaded
        return loaded and self.context.notices.is_current(LIVE_STREAM)

    def _register(self, kind: str, game_id: GameId) -> LiveGame:
        table = self._tables[kind, game_id] = LiveGame(self.context, self.hosted[kind], game_id)
        scheduler = Scheduler(table)
        self._gauges[kind].inc()

        def on_change() -> None:
            scheduler.review()
            if table.unloaded and self.loaded(kind, game_id) is table:
                del self._tables[kind, game_id]
                self._gauges[kind].dec()
                # Without the cycle, its memory is freed now rather than by a later collection.
                table.on_change = lambda: None

        table.on_change = on_change
        return table
