import pytest

from tests.fixtures.stored_games import restore


@pytest.fixture
def stored(db):
    """Each kind has a finished and a running game. Ann and Bob play those that have names."""
    return restore(db)


@pytest.fixture
def stored_file(tmp_path):
    """The same, on SQLite only."""
    return restore(str(tmp_path / "stored.db"))
