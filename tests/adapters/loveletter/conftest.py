import pytest

from tests.engines.loveletter.games import stacked
from tests.harness.chance import Rigged


@pytest.fixture
def host(serve, sqlite_db):
    """Starts a server whose rounds deal the given cards first. Seat 0 is asked, and is first."""

    def start(*rounds, settings=None, db=sqlite_db):
        return serve(db, settings, rng=Rigged(decks=[stacked(*top) for top in rounds]))

    return start
