import pytest

from service.kernel._cluster import _hints as hints
from tests.harness.chance import Rigged
from tests.harness.waiting import eventually

NO_PINGS = {"backgammon.ping_interval": 10**8}


@pytest.fixture
def start_two(serve, postgres_db):
    """Starts two servers in threads, and waits until they know of each other."""

    def start(settings=None):
        servers = [serve(postgres_db, NO_PINGS | (settings or {}), rng=Rigged()) for _ in range(2)]
        servers[0].jump(1)
        eventually(lambda: all(each.service.context.coordination.has_peers for each in servers))
        return servers

    return start


@pytest.fixture
def two(start_two):
    return start_two()


@pytest.fixture
def lost_hints(monkeypatch):
    """No notification is heard."""
    monkeypatch.setattr(hints, "ids_in", lambda ids: [])
