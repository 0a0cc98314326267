import pytest

from tests.harness.chance import Rigged


@pytest.fixture
def start(serve):
    """Starts a server on which each code of four pegs is 0 1 2 3."""
    return lambda db, settings=None: serve(db, settings, rng=Rigged(numbers=[0, 1, 2, 3] * 50))


@pytest.fixture
def server(start, sqlite_db):
    return start(sqlite_db)
