import pytest

from adapters.rummy import _original_dialect as original_dialect
from tests.engines.rummy.games import STACKED
from tests.harness.chance import Rigged


@pytest.fixture
def host(serve, sqlite_db):
    """Starts a server that deals the stacked deck, and that pings too seldom to matter."""

    def start(settings=None, *, decks=(STACKED,), db=sqlite_db):
        defaults = {"rummy.ping_interval": 100_000, "rummy.lobby_wait": 100_000}
        return serve(db, defaults | (settings or {}), rng=Rigged(decks=decks))

    return start


@pytest.fixture
def without_pauses(monkeypatch):
    """The author's client needs them, and a test need not wait."""
    monkeypatch.setattr(original_dialect, "SETTLING_SECONDS", 0)
