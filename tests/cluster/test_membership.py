"""Who counts as alive. The tests move the time of a server's last beat, and so never wait."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack, closing

import pytest

from service.base._errors import Conflict, StorageError
from service.kernel._cluster._membership import Membership
from service.kernel._databases._opening import (
    connect,
    migrate_schema,
    newest_revision,
    open_for_serving,
)
from tests.clients import othello
from tests.cluster.watching import members
from tests.harness.stored import sql
from tests.harness.waiting import eventually

LEASE = 1000


class Member:
    def __init__(self, db, stack):
        self.db, self.database = db, stack.enter_context(open_for_serving(db))
        self.membership = Membership(self.database, LEASE)
        self.id, _ = self.membership.join()
        stack.callback(self.membership.leave)

    def beats(self, count=3):
        return [self.membership.beat() for _ in range(count)][-1]

    def fall_silent(self, seconds):
        sql(
            self.db,
            "UPDATE servers SET seen_at = seen_at - :s WHERE id = :id",
            s=seconds,
            id=self.id,
        )
        self.membership._seen_at -= seconds

    def lose_connections(self):
        cut = (
            "SELECT pg_terminate_backend(pid, 30000) FROM pg_stat_activity"
            " WHERE application_name = :name"
        )
        assert sql(self.db, cut, name=self.database.application_name)


@pytest.fixture
def join(postgres_db):
    with ExitStack() as stack:
        yield lambda: Member(postgres_db, stack)


def test_a_silent_server_is_removed_after_the_lease(join):
    judge, silent = join(), join()
    silent.fall_silent(LEASE * 0.9)
    assert judge.beats() == {silent.id}
    silent.fall_silent(LEASE * 0.1)
    eventually(lambda: not judge.beats())
    assert silent.beats(1) is None


def test_a_crashed_server_is_removed_after_two_beats(join):
    judge, crashed = join(), join()
    crashed.lose_connections()
    assert judge.beats() == {crashed.id}
    crashed.fall_silent(2 * crashed.membership.beat_seconds)
    assert judge.beats() == set()


def test_a_server_that_starts_removes_a_crashed_one_at_once(join, postgres_db):
    join().lose_connections()
    restarted = join()
    assert members(postgres_db) == {restarted.id}


def test_a_broken_connection_costs_no_beat(join):
    judge, unlucky = join(), join()
    unlucky.lose_connections()
    assert unlucky.beats(1) == {judge.id}


def test_after_a_stall_of_the_database_the_first_to_beat_spares_the_others(join):
    first, second = join(), join()
    first.beats()
    for each in (first, second):
        each.fall_silent(2 * LEASE)
    assert first.beats(2) == {second.id}
    assert second.beats(1) == {first.id}


@pytest.mark.parametrize("error", [StorageError, Conflict])
def test_a_join_that_fails_half_way_is_made_again(serve, postgres_db, monkeypatch, logged, error):
    server = serve(postgres_db, {"lease": 1})
    peers = Membership._peers

    def fail_once_joined(membership, connection):
        if membership._id == server.service.context.coordination.server_id:
            return peers(membership, connection)
        monkeypatch.undo()
        raise error("after the insert")

    monkeypatch.setattr(Membership, "_peers", fail_once_joined)
    sql(postgres_db, "DELETE FROM servers")
    eventually(lambda: "back among the servers" in [entry["event"] for entry in logged])
    black, white = othello.pair(server)
    othello.play(black, white, othello.WIPE_OUT)
    assert black.next() == othello.WIN


def test_servers_that_start_together_migrate_once(postgres_db):
    count = 6
    together = threading.Barrier(count)

    def start(_):
        with closing(connect(postgres_db, create=True)) as database:
            together.wait()
            return migrate_schema(database)

    with ThreadPoolExecutor(count) as threads:
        found = list(threads.map(start, range(count)))
    assert (found.count(None), found.count(newest_revision())) == (1, count - 1)


def test_a_server_that_comes_and_goes_between_two_beats_leaves_no_ghost(serve, postgres_db):
    staying = serve(postgres_db, {"lease": "1h"})
    passing = serve(postgres_db, {"lease": "1h"})
    _, white = othello.pair(staying, passing)
    passing.stop()
    staying.jump(361)
    assert white.next() == othello.DCONNECT
