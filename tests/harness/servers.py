"""Two ways to run the real server: in a thread with a clock that can jump, or as a process."""

import itertools
import os
import signal
import subprocess
import sys
import tempfile
import threading
from concurrent.futures import Future
from contextlib import contextmanager
from pathlib import Path

import httpx
import trio
import trio.testing

from adapters._registry import GAMES
from adapters.cli._server import default_settings, open_server
from service.base import wall_clock
from service.kernel import open_for_serving
from service.settings import load_settings
from tests.harness import forking, shortcuts
from tests.harness.waiting import PATIENCE

ADJOURN = [str(Path(sys.executable).with_name("adjourn"))]
ROOT = Path(__file__).resolve().parents[2]
ENVIRONMENT = {
    name: value
    for name, value in os.environ.items()
    if not name.startswith(("ADJOURN_", "PYTHONDONTWRITEBYTECODE"))
}
_AT_FIRST = dict(ENVIRONMENT)
_START_UP = str(Path(__file__).with_name("start_up"))


def _may_fork(environment, how):
    """Not if a test has changed how Python starts."""
    ours = {name: value for name, value in environment.items() if not name.startswith("ADJOURN_")}
    return shortcuts.allowed and ours == _AT_FIRST and set(how) <= {"cwd", "timeout"}


def adjourn(*arguments, check=True, environment=None, **how):
    """Run the command as a user would."""
    command, env = [*ADJOURN, *map(str, arguments)], ENVIRONMENT | (environment or {})
    if _may_fork(env, how):
        done = forking.run(command, env=env, **how)
    else:
        done = subprocess.run(command, capture_output=True, text=True, env=env, **how)
    assert not check or done.returncode == 0, done.stdout + done.stderr
    return done


async def _come_to_rest():
    await trio.testing.wait_all_tasks_blocked(0.01)
    # A test may be holding a thread up on purpose.
    with trio.move_on_after(3):
        while trio.testing.active_thread_count():
            await trio.testing.wait_all_threads_completed()
            await trio.testing.wait_all_tasks_blocked(0.01)


class Reachable:
    ports: dict[str, int]

    @property
    def url(self):
        return f"http://127.0.0.1:{self.ports['http']}"

    def get(self, path, **how):
        return httpx.get(self.url + path, trust_env=False, verify=False, timeout=PATIENCE, **how)

    def api(self, path, **params):
        response = self.get(f"/api/v1/{path}", params=params)
        assert response.status_code == 200, response.text
        return response.json()


class ThreadServer(Reachable):
    """Its mock clock runs in real time, so that real sockets work, and `jump` skips ahead."""

    def __init__(self, db, settings=None, *, rng=None, games=GAMES, web=False):
        self.db = db
        flags = {"db": db, "ports.all": 0, "ports.metrics": "off", "bots.delay": 0}
        # A worker process would not see the clock, nor what a test has patched.
        flags |= {"workers.processes": 0}
        flags |= {} if web else {"ports.http": "off"}
        flags |= settings or {}
        self._settings = load_settings(default_settings(games), flags=flags.items())
        self._rng, self._games = rng, games
        self._skipped = 0
        self._thread = None
        self.start()

    def start(self):
        self._clock, started, self._ended = trio.testing.MockClock(rate=1), Future(), Future()
        self._thread = threading.Thread(target=self._run, args=[started], daemon=True)
        self._thread.start()
        started.result(PATIENCE)

    def stop(self):
        if self._thread is not None:
            if not self._ended.done():
                self.call(self._stop.set)
            self._thread.join(PATIENCE)
            self._thread = None
            self._ended.result(0)

    def restart(self, down_for=0):
        self.stop()
        self._skipped += down_for
        self.start()

    def call(self, function, *arguments):
        return trio.from_thread.run_sync(function, *arguments, trio_token=self._token)

    def run(self, function, *arguments):
        return trio.from_thread.run(function, *arguments, trio_token=self._token)

    def jump(self, seconds):
        """Let what is under way finish, skip ahead, and let what falls due begin."""
        self.settle()
        self._skipped += seconds
        self.call(self._clock.jump, seconds)
        self.settle()

    def come_to_rest(self):
        """As `settle`, but it does not need the database."""
        self.run(_come_to_rest)

    def settle(self):
        self.come_to_rest()
        # The writer keeps order, so all that was waiting is stored once this is.
        self.run(self.service.context.writer.run, lambda connection: None)
        self.come_to_rest()

    @contextmanager
    def time_stopped(self):
        """Within the block, its clock moves only by `jump`."""
        self.call(setattr, self._clock, "rate", 0)
        try:
            yield
        finally:
            self.call(setattr, self._clock, "rate", 1)

    def _run(self, started):
        try:
            with open_for_serving(self.db) as database:
                trio.run(self._serve, database, started, clock=self._clock)
            self._ended.set_result(None)
        except BaseException as error:
            self._ended.set_exception(error)
            if not started.done():
                started.set_exception(error)

    async def _serve(self, database, started):
        def now():
            return wall_clock.now() + int(self._skipped * wall_clock.SECOND)

        async with open_server(
            self._settings, database, self._games, rng=self._rng, clock=now
        ) as server:
            self.service, self._stop = server.service, trio.Event()
            self.ports = {name: port for name, _, port in server.endpoints}
            self._token = trio.lowlevel.current_trio_token()
            started.set_result(None)
            await self._stop.wait()


class ProcessServer(Reachable):
    """`adjourn serve`. With `same_ports`, it comes back where it was.

    With a `seed`, its deals and dice are the same on every run.
    """

    def __init__(
        self,
        db,
        settings=None,
        *,
        web=False,
        command=ADJOURN,
        same_ports=False,
        wait=True,
        seed=None,
        **how,
    ):
        self.db = db
        self._settings = {"ports.all": 0} | ({} if web else {"ports.http": "off"})
        self._settings |= {"ports.metrics": "off", "drain": 0} | (settings or {})
        self._command, self._same_ports, self._how = command, same_ports, how
        self._seed, self._starts, self._skipped = seed, itertools.count(), 0
        self._log = tempfile.TemporaryFile("a+")  # noqa: SIM115
        self.start(wait)

    def start(self, wait=True, *, down_for=0):
        self._skipped += down_for
        flags = [f"--set={key}={value}" for key, value in self._settings.items()]
        command = [*self._command, "serve", *flags, *(["--db", self.db] if self.db else [])]
        env, how = dict(ENVIRONMENT), {"cwd": ROOT, "stderr": self._log, **self._how}
        if self._seed is not None:
            env["SERVER_SEED"] = f"{self._seed} {next(self._starts)}"
        if self._seed is not None or self._skipped:
            env["SERVER_AHEAD"] = str(self._skipped)
            env["PYTHONPATH"] = os.pathsep.join(filter(None, [_START_UP, env.get("PYTHONPATH")]))
        if self._command == ADJOURN and _may_fork(ENVIRONMENT, self._how):
            self.process = forking.Fork(command, env=env, **how)
        else:
            self.process = subprocess.Popen(
                command, stdout=subprocess.PIPE, text=True, env=env, **how
            )
        if wait:
            self.wait_until_ready()

    def wait_until_ready(self):
        ports = {}
        while (line := self.process.stdout.readline()) != "ready\n":
            assert line, f"the server did not start: {self.log}"
            ports[line.split()[0]] = int(line.rpartition(":")[2])
        self.ports = ports
        if self._same_ports:
            self._settings |= {f"ports.{name}": port for name, port in ports.items()}

    @property
    def log(self):
        self._log.seek(0)
        return self._log.read()

    def signal(self, number):
        self.process.send_signal(number)
        status = self.process.wait(PATIENCE)
        self.process.stdout.close()
        return status

    def kill(self):
        self.signal(signal.SIGKILL)

    def stop(self):
        if self.process.poll() is None:
            self.kill()
