"""What a benchmark needs: databases, servers, and a way to report."""

import itertools
import resource
import tempfile
from contextlib import ExitStack, closing, contextmanager
from functools import cached_property

import psutil

from tests.harness.postgres import Postgres
from tests.harness.servers import ProcessServer

DATABASES = ("SQLite", "PostgreSQL")


class Bench:
    def __init__(self):
        self.missed = 0
        self._held, self._numbers = ExitStack(), itertools.count()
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

    @contextmanager
    def server(self, db=None, settings=None):
        server = ProcessServer(db or self.database(), settings, web=True)
        try:
            yield server
            assert "Traceback" not in server.log, server.log
        finally:
            server.stop()

    def say(self, text):
        print(f"  {text}", flush=True)

    def judge(self, what, value, *, least=None, most=None):
        met = value >= least if most is None else value <= most
        bound = f"at least {least}" if most is None else f"at most {most}"
        self.say(f"{what}: {value:.2f} ({bound}: {'met' if met else 'MISSED'})")
        self.missed += not met

    def close(self):
        self._held.close()


def resident_bytes(server):
    return psutil.Process(server.process.pid).memory_info().rss


def cpu_seconds(server):
    return sum(psutil.Process(server.process.pid).cpu_times()[:2])
