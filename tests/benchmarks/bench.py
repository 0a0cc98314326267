"""What a benchmark needs: databases, servers, and a way to report."""

import itertools
import resource
import sys
import tempfile
import time
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property

import psutil

from tests.harness.postgres import Postgres
from tests.harness.servers import ProcessServer

DATABASES = ("SQLite", "PostgreSQL")
BASELINE, DURABLE, TWO_SERVERS = "Baseline", "Bare durable", "PostgreSQL, two servers"
SETUPS = (BASELINE, DURABLE, *DATABASES, TWO_SERVERS)


class Bench:
    """It prints Markdown tables, for docs/performance.md."""

    def __init__(self, rounds=3, setups=SETUPS):
        self.missed = 0
        self.rounds, self.setups = rounds, setups
        self._held, self._numbers, self._headings = ExitStack(), itertools.count(), None
        self.folder = self._held.enter_context(tempfile.TemporaryDirectory(prefix="adjourn-bench-"))
        resource.setrlimit(
            resource.RLIMIT_NOFILE, resource.getrlimit(resource.RLIMIT_NOFILE)[1:] * 2
        )

    @cached_property
    def postgres(self):
        return self._held.enter_context(closing(Postgres(durable=True)))

    def database(self, kind="SQLite"):
        if kind == "SQLite":
            return f"{self.folder}/{next(self._numbers)}.db"
        return self.postgres.new_database()

    def server(self, db=None, settings=None):
        return _running(ProcessServer(db or self.database(), settings, web=True))

    @contextmanager
    def servers(self, setup):
        with ExitStack() as stack:
            if setup in (BASELINE, DURABLE):
                command = [sys.executable, "-m", "tests.benchmarks.baseline"]
                db = self.database() if setup == DURABLE else None
                yield [stack.enter_context(_running(ProcessServer(db, command=command)))]
            else:
                db, count = self.database(setup), 2 if setup == TWO_SERVERS else 1
                yield [stack.enter_context(self.server(db)) for _ in range(count)]

    def say(self, text):
        self._headings = None
        print(f"\n{text}", flush=True)

    def row(self, cells):
        """Cells by their headings."""
        if list(cells) != self._headings:
            self._headings = list(cells)
            print("\n|", " | ".join(cells), "|\n|" + " --- |" * len(cells))
        print("|", " | ".join(map(str, cells.values())), "|", flush=True)

    def judge(self, what, value, figures=None, *, least=None, most=None):
        """`figures` are the cells that the value was worked out from."""
        met = value >= least if most is None else value <= most
        target = f"at least {least}" if most is None else f"at most {most}"
        verdict = {"Result": f"{value:.2f}", "Target": target + ("" if met else ": MISSED")}
        self.row({"What": what, **(figures or {}), **verdict})
        self.missed += not met

    def close(self):
        self._held.close()


@contextmanager
def _running(server):
    try:
        yield server
        assert "Traceback" not in server.log, server.log
    finally:
        server.stop()


class Stopwatch:
    """Seconds of a block, and of these servers' CPU."""

    def __init__(self, *servers):
        self._servers = servers

    def __enter__(self):
        self.seconds, self.cpu = -time.perf_counter(), -sum(map(cpu_seconds, self._servers))
        return self

    def __exit__(self, *_):
        self.seconds += time.perf_counter()
        self.cpu += sum(map(cpu_seconds, self._servers))


def percentile(values, share):
    return sorted(values)[len(values) * share // 100]


def resident_bytes(server):
    return psutil.Process(server.process.pid).memory_info().rss


def cpu_seconds(server):
    """With its workers'."""
    process = psutil.Process(server.process.pid)
    # The kernel's own clock for a process is finer than the ticks that `cpu_times` counts.
    return sum(time.clock_gettime(~each.pid << 3 | 2) for each in (process, *process.children()))
