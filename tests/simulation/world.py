"""The real service on a real SQLite file, with one seed for its time, its chance and its bad luck.

Threads are replaced by calls with a pause on each side, so a crash can fall before a commit, or
between the commit and its announcement.
"""

from contextlib import ExitStack, closing, contextmanager
from random import Random
from types import SimpleNamespace
from unittest.mock import patch

import trio
import trio.testing

from adapters._registry import GAMES
from adapters.cli._server import default_settings
from service._service import open_service
from service.base import _ids as ids
from service.base._errors import StorageError
from service.base._wall_clock import SECOND
from service.kernel import _streams as streams
from service.kernel import _uptime as uptime
from service.kernel._databases._opening import connect, migrate_schema
from service.settings._sources import load_settings
from tests.simulation.audit import Audit, Downtime
from tests.simulation.moderator import Moderator
from tests.simulation.organiser import Organiser
from tests.simulation.players import HOUR, LOBBY_WAIT, Actor, sit_still

_SETTINGS = {
    "grace": 2,
    "restart_grace": 8,
    "offer_lifetime": 5 * HOUR,
    "rummy.lobby_wait": LOBBY_WAIT,
    "loveletter.lobby_wait": LOBBY_WAIT,
    "workers.processes": 0,
}
_ACTORS = 9
_START = 1_800_000_000 * SECOND


class World:
    def __init__(self, seed, database):
        self.rng, self.database = Random(seed), database
        self.clock = trio.testing.MockClock(autojump_threshold=0)
        self.settings = load_settings(default_settings(GAMES), flags=_SETTINGS.items())
        self.hosted = {game.kind: game.hosted_game(self.settings) for game in GAMES}
        self.downtime = Downtime()
        self.audit = Audit(self.downtime, self.settings, self.hosted, database)
        self.invitations = []
        self.tastes = Actor.some_tastes(self.rng)
        self.actors = [Actor(self, number) for number in range(_ACTORS)]
        self.organiser, self.moderator = Organiser(self), Moderator(self)
        self._meddlers = [self.organiser, self.moderator] if seed % 2 else [self.organiser]
        """A moderator breaks up long waits, so half of the seeds go without one."""
        self.service = None
        """None while the server is dead."""
        self._wall_error = self._jobs = 0

    async def run(self, crashes):
        for _ in range(crashes):
            await self._serve(self._let_things_happen)
            self.clock.jump(self.rng.choice([0.1, 5, 60, 3 * HOUR, 1000 * HOUR]))
        await self._serve(self._leave_it_alone)
        await self._serve(self._wait_for_the_clocks)

    async def _serve(self, life):
        self.downtime.end()
        hosted, rng = list(self.hosted.values()), self.rng
        async with (
            open_service(self.settings, self.database, hosted, rng=rng, clock=self._now) as service,
            trio.open_nursery() as connections,
        ):
            self.service = service
            await life(connections)
            self.service = None
            self.downtime.begin(noticed=True)
            service.begin_stopping()
            connections.cancel_scope.cancel()

    async def _let_things_happen(self, connections):
        for actor in (*self.actors, *self._meddlers):
            connections.start_soon(actor.live)
        while True:
            calm = self.rng.expovariate(1 / self.rng.choice([0.2, 0.5, 1, 5]))
            await self.audit.watch_lobbies(self.actors, calm)
            if (luck := self.rng.random()) < 0.6:
                return
            if luck < 0.72:
                self._wall_error += self.rng.choice([-HOUR, HOUR, -1, 50 * HOUR]) * SECOND
            elif luck < 0.81:
                self.downtime.begin(noticed=False)
                await trio.sleep(self.rng.choice([0.01, 2, 12]))
                self.downtime.end()
            elif luck < 0.85:
                await self._skip(self.rng.uniform(0, HOUR))
            elif luck < 0.87:
                await self.audit.watch_lobbies(self.actors, 30)

    async def _leave_it_alone(self, connections):
        """Nobody connects, and all that is owed must be done even so."""
        await self.organiser.close_entries()
        for _ in range(300):
            await trio.sleep(1)
            if not self.audit.owed():
                break
            await self._skip(2 * HOUR)
        self.audit.check_nothing_is_owed()
        self.organiser.conclude(self.audit.tally)
        self.moderator.conclude()

    async def _wait_for_the_clocks(self, connections):
        """The players sit at each table with a live clock, and nobody moves."""
        # A bot may yet start a game whose player was ready before the crash.
        await trio.sleep(4)
        for kind, game_id, player in self.audit.running_on_live_clocks():
            await sit_still(self, kind, game_id, player)
        # For five seats, each with a wait after the crash and then its own time.
        for _ in range(12):
            await trio.sleep(1)
            await self._skip(2 * HOUR)
        await trio.sleep(1)

    async def _skip(self, seconds):
        """Quiet time passes. A commit that took so long would be an outage instead."""
        await trio.testing.wait_all_tasks_blocked()
        while self._jobs:
            await trio.sleep(0.01)
            await trio.testing.wait_all_tasks_blocked()
        self.clock.jump(seconds)

    def _now(self):
        return _START + round(trio.current_time() * SECOND) + self._wall_error

    @contextmanager
    def in_control(self):
        chance, begin, store = self.rng, self.database._begin_writing, streams.store

        async def without_a_thread(job, *arguments, **_):
            await trio.lowlevel.checkpoint_if_cancelled()
            self._jobs += 1
            try:
                with trio.CancelScope(shield=True):
                    await trio.sleep(chance.uniform(0, 0.01))
                    result = job(*arguments)
                    await trio.sleep(chance.uniform(0, 0.01))
            finally:
                self._jobs -= 1
            return result

        def unless_down(begin):
            def checked(connection):
                if self.downtime.now:
                    raise StorageError("the database is away")
                begin(connection)

            return checked

        def store_and_note(database, connection, appends):
            store(database, connection, appends)
            self.audit.note_commit(appends)

        seeded_secrets = SimpleNamespace(randbelow=chance.randrange, randbits=chance.getrandbits)
        replacements = [
            (trio.to_thread, "run_sync", without_a_thread),
            (trio._core._run, "_ALLOW_DETERMINISTIC_SCHEDULING", True),
            (trio._core._run, "_r", Random(chance.random())),
            (ids, "secrets", seeded_secrets),
            # A busy test machine is no frozen server.
            (uptime, "perf_counter", lambda: 0),
            (streams, "store", store_and_note),
            (self.database, "_begin_writing", unless_down(begin)),
            (self.database, "_begin_reading", unless_down(self.database._begin_reading)),
        ]
        with ExitStack() as patches:
            for replacement in replacements:
                patches.enter_context(patch.object(*replacement))
            yield


def simulate(seed, crashes, path):
    """Returns the audit, or raises an AssertionError that names the seed."""
    with closing(connect(str(path), create=True)) as database:
        migrate_schema(database)
        world = World(seed, database)
        try:
            with world.in_control():
                trio.run(world.run, crashes, clock=world.clock)
            world.audit.conclude()
        except Exception as error:
            while isinstance(error, ExceptionGroup):
                error = error.exceptions[0]
            raise AssertionError(f"seed {seed}, {crashes} crashes: {error}") from error
    return world.audit
