import pytest
from attrs import frozen
from sqlalchemy import MetaData, text

from engines import Event, Refusal
from service.base import AdjournError, Conflict
from service.games import events
from service.kernel import Codec, StateStream, Topic, open_for_serving


@frozen
class Added(Event):
    tag = "added"
    amount: int


TABLE = events.to_metadata(MetaData(), name="sums")
SUMS = StateStream(TABLE, Topic("sum"), Codec([Added]), lambda id: 0, lambda n, e: n + e.amount)


@pytest.fixture
def database(db):
    with open_for_serving(db) as opened:
        opened.write(TABLE.create)
        yield opened


def test_a_stream_that_is_no_game_is_appended_to_and_replayed(database):
    def add(id, *amounts):
        return database.write(lambda db: SUMS.execute(db, id, lambda _: [*map(Added, amounts)]))

    assert [add(1, 2, 3), add(2, 10), add(1, 4)] == [5, 10, 9]
    no = Refusal("No.")
    assert database.write(lambda db: SUMS.execute(db, 1, lambda _: no)) is no
    assert database.read(lambda db: SUMS.load(db, 1)).version == 3
    assert database.read(lambda db: list(SUMS.scan(db))) == [9, 10]

    with pytest.raises(Conflict), database.writing() as db:
        SUMS.execute(db, 2, lambda _: [Added(SUMS.execute(db, 2, lambda _: [Added(1)]))])
    database.write(lambda db: db.execute(text("DELETE FROM sums WHERE version = 2")))
    with pytest.raises(AdjournError, match="event 2 is damaged"):
        database.read(lambda db: SUMS.load(db, 1))


def test_a_stream_that_was_read_is_remembered_until_the_log_goes_back(database):
    def add(amount):
        return database.write(lambda db: SUMS.execute(db, 3, lambda _: [Added(amount)]))

    add(1), add(2)
    assert database.read(lambda db: SUMS.read(db, 3)).state == 3
    database.write(lambda db: db.execute(text("UPDATE sums SET data = '?' WHERE version = 1")))
    assert add(4) == 7
    assert database.read(lambda db: list(SUMS.damage(db))) == ["sums 3: event 1 is damaged"]
    database.write(lambda db: db.execute(text("DELETE FROM sums")))
    assert [add(10), add(20), add(30)] == [10, 30, 60]
