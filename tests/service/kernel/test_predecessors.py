"""An append proves that the event before it is in the log."""

import pytest
from sqlalchemy import event

from service.base._errors import Conflict
from service.kernel._databases._opening import open_for_serving
from tests.service.kernel.test_log import append, versions, write_together


@pytest.fixture
async def database(db):
    with open_for_serving(db) as opened:
        await write_together(opened, [append(game, count=2) for game in range(4)])
        yield opened


async def test_nothing_is_stored_after_a_gap_and_the_batch_is_spared(database):
    batch = [
        append(0, after=2),
        append(1, after=3, count=2),
        append(2, after=2),
        append(9, after=1),
    ]
    assert await write_together(database, batch) == [None, Conflict, None, Conflict]
    assert [versions(database, game) for game in (0, 1, 9)] == [[1, 2, 3], [1, 2], []]


async def test_another_event_at_the_same_version_is_no_predecessor(database):
    ours, anothers = (append(game, after=2, at=7, after_at=game) for game in (0, 1))
    assert await write_together(database, [ours, anothers]) == [None, Conflict]


async def test_the_proof_costs_no_statement(database):
    statements = []
    event.listen(database.engine, "before_cursor_execute", lambda *call: statements.append(call[2]))
    await write_together(database, [append(game, after=2) for game in range(4)])
    assert len([each for each in statements if "events" in each]) == 1
