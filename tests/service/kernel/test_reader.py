import pytest
import trio
from sqlalchemy import text

from service.base._errors import NotFound, StorageError
from service.kernel._bulk import Bulk, run_all
from service.kernel._databases._opening import open_for_serving
from service.kernel._reader import Reader


@pytest.fixture
def reader(db):
    with open_for_serving(db) as database:
        yield Reader(database, threads=1, batch=100)


async def all_at_once(reader, works):
    outcomes = {}

    async def run(work):
        try:
            outcomes[work] = await reader.run(work)
        except Exception as error:
            outcomes[work] = type(error)

    async with trio.open_nursery() as nursery:
        for work in works:
            nursery.start_soon(run, work)
    return [outcomes[work] for work in works]


async def test_reads_that_wait_together_are_one_call_for_each_batch(reader):
    calls = []

    def squares(connection, numbers):
        calls.append(len(numbers))
        return [n * n for n in numbers]

    found = await all_at_once(reader, [Bulk(squares, n) for n in range(150)])
    assert found == [n * n for n in range(150)] and calls == [100, 50]


async def test_a_read_that_fails_spares_the_rest_of_its_batch(reader):
    def echo(connection, numbers):
        if 3 in numbers:
            raise NotFound("three")
        if 5 in numbers:
            connection.execute(text("SELECT * FROM nowhere"))
        return [connection.scalar(text(f"SELECT {n}")) for n in numbers]

    found = await all_at_once(reader, [Bulk(echo, n) for n in range(7)])
    assert found == [0, 1, 2, NotFound, 4, StorageError, 6]


async def test_a_cancelled_read_is_not_run(reader):
    ran = []
    with trio.move_on_after(0):
        await reader.run(ran.append)
    assert await reader.run(lambda connection: 1) == 1 and not ran


def test_bulk_work_never_overtakes_other_work():
    done = []

    def note(connection, items):
        done.append(items)

    run_all(None, [Bulk(note, 1), Bulk(note, 2), lambda _: done.append("plain"), Bulk(note, 3)])
    assert done == [[1, 2], "plain", [3]]
