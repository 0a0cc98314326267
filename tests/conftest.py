import gc
import os
import secrets
import shlex
import signal
import sys
from pathlib import Path

import pytest
import structlog
from hypothesis import HealthCheck, settings

from adapters._installed import with_installed
from adapters._registry import BUILT_IN
from service.kernel._databases._opening import open_for_serving
from tests.clients.base import Client
from tests.harness import shortcuts, templates
from tests.harness.chance import Repeatable
from tests.harness.example_game import install_goofspiel
from tests.harness.postgres import Postgres
from tests.harness.servers import ProcessServer, ThreadServer

# Or every run, and every process in it, may compile all the sources again.
sys.dont_write_bytecode = False

settings.register_profile(
    "seeded",
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


def pytest_configure(config):
    config.addinivalue_line("markers", "long_only: runs only with --long, as in `make faults`")
    # A shell's background job ignores SIGINT, and so would the commands that tests interrupt.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    if not config.getoption("--long"):
        shortcuts.allow()


def pytest_addoption(parser):
    parser.addoption("--long", action="store_true", help="run all tests, in their long form")
    parser.addoption("--no-skips", action="store_true", help="fail tests that lack a program")


@pytest.hookimpl(wrapper=True)
def pytest_runtest_makereport(item, call):
    report = yield
    # These two cannot be installed.
    excused = any(lack in str(report.longrepr) for lack in ("recorded games", "no ::1"))
    if report.skipped and not excused and item.config.getoption("--no-skips"):
        report.outcome = "failed"
    if report.failed and (seed := getattr(item, "funcargs", {}).get("deals")) is not None:
        again = f"SEED={seed} .venv/bin/pytest {shlex.quote(item.nodeid)}"
        again += " --long" * item.config.getoption("--long")
        report.sections.append(("The same deals and dice again", again))
    return report


def pytest_collection_modifyitems(config, items):
    if config.getoption("--long"):
        for item in items:
            item.add_marker(pytest.mark.timeout(3600))
    else:
        config.hook.pytest_deselected(items=[i for i in items if i.get_closest_marker("long_only")])
        items[:] = [item for item in items if not item.get_closest_marker("long_only")]


def pytest_collection_finish():
    # Or each full collection would walk through all the modules and tests again.
    gc.collect()
    gc.freeze()
    gc.set_threshold(50_000)


@pytest.fixture(scope="session")
def long(request):
    return request.config.getoption("--long")


@pytest.fixture(scope="session")
def deals(long):
    """The seed of all servers' chance: $SEED, or else 0, or with --long a new one on each run."""
    return int(os.environ.get("SEED") or (secrets.randbelow(10**6) if long else 0))


@pytest.fixture(scope="session")
def postgres(long):
    server = Postgres(durable=long)
    yield server
    server.close()


@pytest.fixture
def sqlite_db(tmp_path):
    return str(tmp_path / "adjourn.db")


def _migrated(db):
    with structlog.testing.capture_logs(), open_for_serving(db):
        return db


@pytest.fixture(scope="session")
def postgres_template(postgres):
    return _migrated(postgres.new_database())


@pytest.fixture
def postgres_db(request, postgres, long):
    """It is empty. For a test that uses `serve`, the short form has made its tables already."""
    if "serve" in request.fixturenames and not long:
        return postgres.new_database(like=request.getfixturevalue("postgres_template"))
    return postgres.new_database()


@pytest.fixture(params=["sqlite_db", "postgres_db"], ids=["sqlite", "postgres"])
def db(request):
    return request.getfixturevalue(request.param)


@pytest.fixture
def logged():
    """What servers in this process have logged. An exception fails the test, unless taken out."""
    with structlog.testing.capture_logs() as entries:
        yield entries
    assert not [entry for entry in entries if entry.get("exc_info")]


@pytest.fixture
def running(logged):
    """Stops the servers that are added to it, and closes all clients."""
    servers = []
    yield servers
    for server in servers:
        server.stop()
    Client.close_all()


@pytest.fixture
def serve(running, deals):
    """Starts a server in a thread. With `rng=None`, its chance is the system's."""

    def start(db, settings=None, **how):
        if "://" not in db and Path(db).parent.is_dir() and not os.path.lexists(db):
            templates.fill(db, "empty", lambda: _migrated(db))
        how.setdefault("rng", Repeatable(f"{deals} {len(running)}"))
        running.append(ThreadServer(db, settings, **how))
        return running[-1]

    return start


@pytest.fixture
def spawn(running, deals):
    """Starts a server as a process. With `seed=None`, its chance is the system's."""

    def start(db, settings=None, **how):
        how.setdefault("seed", f"{deals} {len(running)}")
        running.append(ProcessServer(db, settings, **how))
        return running[-1]

    return start


@pytest.fixture
def server(serve, db):
    return serve(db)


@pytest.fixture(scope="session")
def goofspiel_package(tmp_path_factory):
    install_goofspiel(folder := tmp_path_factory.mktemp("site-packages"))
    return folder


@pytest.fixture
def with_goofspiel(goofspiel_package, monkeypatch):
    """The games of a server on which the guide's package is installed. That one is the last."""
    monkeypatch.syspath_prepend(goofspiel_package)
    games, left_out = with_installed(BUILT_IN)
    assert not left_out
    return games
