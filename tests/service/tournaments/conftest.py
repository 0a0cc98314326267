import pytest

from tests.clients.robots import SHORT_GAMES


@pytest.fixture
def site(serve, sqlite_db):
    return serve(sqlite_db, SHORT_GAMES, web=True)
