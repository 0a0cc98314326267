"""The running service: its parts put together, started and stopped in order."""

from collections.abc import AsyncIterator, Callable, Sequence
from contextlib import asynccontextmanager
from random import Random, SystemRandom

from service.base import Address, Clock, wall_clock
from service.feed import Feed
from service.games import HostedGame, LiveGames, Observer
from service.kernel import Context, Database, QueryRunner, StorageHealth, metrics, open_context
from service.lobby import Lobby
from service.moderation import BANS_CHANGED, BanList, read_bans
from service.players import Quotas
from service.sessions import PlayerSession, Sessions
from service.settings import Settings


class GameService:
    """There is one in each process. `context.part` finds the parts of further features."""

    def __init__(self, context: Context, hosted: Sequence[HostedGame]) -> None:
        self.context = context
        self.settings = context.settings
        self.hosted = {each.rules.kind: each for each in hosted}
        self.tables = context.provide(LiveGames(context, self.hosted))
        self.lobby = context.provide(Lobby(context, self.hosted, self.tables))
        self.quotas = context.provide(Quotas(context.settings.limits))
        self.sessions = context.provide(Sessions(context, self.tables, self.lobby, self.quotas))
        self.query_runner = context.provide(QueryRunner(context))
        self.queries = self.query_runner.threads
        """It reads history and scoreboards, which must not hold up the loading of games."""
        self.feed = context.provide(Feed(context.database, self.query_runner))
        self.storage = context.provide(StorageHealth(context.database, context.writer))
        self.ready = True
        """It says whether new connections should be sent here."""
        self.bans = BanList()
        self.on_new_bans: Callable[[], None] = lambda: None

    def admit(self, kind: str, address: Address, observer: Observer) -> PlayerSession:
        """The caller must close the session."""
        return self.sessions.open(kind, address, observer)

    async def start(self) -> None:
        context, nursery = self.context, self.context.nursery
        self.sessions.start()
        context.notices.follow(BANS_CHANGED, self._read_bans)
        await context.start()
        await self._read_bans()
        self.storage.start(nursery)
        nursery.start_soon(self.quotas.forget_idle_addresses)
        nursery.start_soon(metrics.measure_loop_lag, self.query_runner.note_lag)
        nursery.start_soon(self.query_runner.workers.serve)

    def begin_stopping(self) -> None:
        """Call before closing connections, so that nobody is held to have left."""
        self.context.begin_stopping()
        self.query_runner.workers.stop()

    async def _read_bans(self, _: object = None) -> None:
        self.bans = await self.context.reader.run(read_bans)
        self.on_new_bans()


@asynccontextmanager
async def open_service(
    settings: Settings,
    database: Database,
    hosted: Sequence[HostedGame],
    *,
    rng: Random | None = None,
    clock: Clock = wall_clock.now,
) -> AsyncIterator[GameService]:
    """On the way out, every commit that was asked for is finished."""
    async with open_context(settings, database, rng or SystemRandom(), clock) as context:
        service = GameService(context, hosted)
        await service.start()
        yield service
        service.begin_stopping()
