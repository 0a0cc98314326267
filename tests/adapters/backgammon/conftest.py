import pytest

from adapters.backgammon import _session as session
from tests.harness.chance import Rigged


@pytest.fixture
def start(serve, monkeypatch):
    """Starts a server on which white begins, the throws are 3-1 and 6-1, and nothing is paced."""
    monkeypatch.setattr(session, "ORIGINAL_PACE", 0.0)

    def start(db, settings=None, dice=(3, 1, 6, 1)):
        settings = {"backgammon.ping_interval": 10**8} | (settings or {})
        return serve(db, settings, rng=Rigged(dice=dice))

    return start


@pytest.fixture
def server(start, sqlite_db):
    return start(sqlite_db)
