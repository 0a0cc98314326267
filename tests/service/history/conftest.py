import pytest

from service.kernel._databases._opening import open_for_serving


@pytest.fixture
def database(db):
    with open_for_serving(db) as opened:
        yield opened
