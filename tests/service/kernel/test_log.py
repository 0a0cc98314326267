"""The event log and its writer, on both databases."""

import threading

import psycopg
import pytest
import trio
import trio.testing
from sqlalchemy import event, text

from engines.table import Table
from service.base._errors import Conflict, StorageError
from service.games import GameAppend
from service.games import _log as log
from service.kernel._databases._opening import open_for_serving
from service.kernel._writer import Writer


@pytest.fixture
def database(db):
    with open_for_serving(db) as opened:
        yield opened


@pytest.fixture
def commits(database):
    made = []
    event.listen(database.engine, "commit", made.append)
    return made


def append(game, after=0, count=1, data="{}", at=0, after_at=None):
    encoded = [("moved", 1, data)] * count
    return GameAppend(
        id=game, after=after, encoded=encoded, at=at, after_at=after_at, table=Table()
    )


def versions(database, game):
    return [row.version for row in database.read(lambda db: log.read_game(db, game))]


async def write_together(database, writes):
    """Each write's result or error, with all of them waiting before the writer starts."""
    writer, outcomes = Writer(database), [None] * len(writes)

    async def write(number, append, work=None):
        try:
            outcomes[number] = await writer.write(append.id, append, work)
        except Exception as error:
            outcomes[number] = type(error)

    async with trio.open_nursery() as nursery:
        for number, each in enumerate(writes):
            nursery.start_soon(write, number, *(each if isinstance(each, tuple) else [each]))
        await trio.testing.wait_all_tasks_blocked()
        writer.stop()
        await writer.serve()
    return outcomes


async def test_all_that_is_waiting_is_one_commit(database, commits):
    await write_together(database, [append(game, count=20) for game in range(300)])
    assert len(commits) == 1
    assert versions(database, 0) == versions(database, 299) == list(range(1, 21))


async def test_text_comes_back_as_it_went_in(database):
    data = '{"a":"\\u0000 \\" \\\\ %s :x \N{GAME DIE}"}'
    await write_together(database, [append(2**32 - 1, data=data)])
    assert database.read(lambda db: log.read_game(db, 2**32 - 1))[0].data == data


async def test_a_conflict_stores_nothing_of_its_own_and_spares_its_batch(database):
    await write_together(database, [append(3, count=2)])
    batch = [append(game, after=int(game == 3), count=3) for game in range(8)]
    assert await write_together(database, batch) == [None] * 3 + [Conflict] + [None] * 4
    assert [len(versions(database, game)) for game in range(8)] == [3, 3, 3, 2, 3, 3, 3, 3]


async def test_of_two_appends_at_one_version_one_wins(database):
    assert set(await write_together(database, [append(1), append(1, count=2)])) == {None, Conflict}
    assert versions(database, 1) in ([1], [1, 2])


async def test_a_bug_takes_back_its_own_write_only(database):
    batch = [(append(1), lambda _: "done"), (append(2), lambda _: 1 / 0), append(3)]
    assert await write_together(database, batch) == ["done", ZeroDivisionError, None]
    assert [versions(database, game) for game in (1, 2, 3)] == [[1], [], [1]]


async def test_a_failing_database_fails_the_batch_and_nothing_is_tried_again(database, logged):
    tries = []

    def fail(connection):
        tries.append(connection)
        connection.execute(text("SELECT * FROM no_such_table"))

    assert await write_together(database, [append(1), (append(2), fail)]) == [StorageError] * 2
    assert len(tries) == 1 and not versions(database, 1)


async def test_cancelling_everything_mid_commit_does_not_stop_it(database):
    writer, storing, go_on, heard = Writer(database), threading.Event(), threading.Event(), []

    async def write():
        heard.append(await writer.write(1, append(1), lambda _: storing.set() or go_on.wait(30)))

    async with trio.open_nursery() as nursery:
        nursery.start_soon(writer.serve)
        nursery.start_soon(write)
        await trio.to_thread.run_sync(storing.wait, 30)
        assert not versions(database, 1) and not heard
        nursery.cancel_scope.cancel()
        writer.stop()
        go_on.set()
    assert heard == [True] and versions(database, 1) == [1]
    with pytest.raises(StorageError, match="stopping"):
        await writer.write(2, append(2))


def test_sqlite_flushes_its_write_ahead_log_at_each_commit(sqlite_db):
    full = 2
    for _ in ("new", "reopened"):
        with open_for_serving(sqlite_db) as database, database.writing() as connection:
            assert connection.scalar(text("PRAGMA journal_mode")) == "wal"
            assert connection.scalar(text("PRAGMA synchronous")) == full


@pytest.mark.parametrize(("default", "ours"), [("off", "on"), ("remote_apply", "remote_apply")])
def test_postgresql_commits_synchronously_whatever_its_default(postgres_db, default, ours):
    with psycopg.connect(postgres_db, autocommit=True) as admin:
        admin.execute(f"ALTER DATABASE {admin.info.dbname} SET synchronous_commit = {default}")
    with open_for_serving(postgres_db) as database, database.writing() as connection:
        assert connection.scalar(text("SHOW synchronous_commit")) == ours
