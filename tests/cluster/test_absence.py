"""Presence and grace clocks across servers. Each server has a clock of its own."""

import threading
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import pytest

from service.games import _scheduler as scheduler
from service.games import events
from tests.clients import backgammon, othello
from tests.clients.backgammon import Backgammon
from tests.clients.othello import Othello
from tests.cluster.watching import members, wait_for_a_blocked_statement
from tests.harness.stored import sql, statuses
from tests.harness.waiting import PATIENCE, eventually

GRACE, RESTART_GRACE, TEARDOWN = 120, 900, ("STEARD", {})


def wait_until_present(server, count):
    """Until the server's one table has that many players connected, anywhere."""

    def present():
        return [len(table.viewers.present) for table in server.service.tables._tables.values()]

    eventually(lambda: server.call(present) == [count])


def log_in(server, name):
    client = Backgammon(server)
    eventually(lambda: client.ask("CLOGIN", userid=name)[1]["result"] == "success")
    return client


def exits(db):
    return [exit for (exit,) in sql(db, "SELECT exit FROM seats ORDER BY seat")]


@contextmanager
def paused_in(monkeypatch, name, *, after):
    """Holds up the transaction in which the scheduler calls this. Yields a wait for that."""
    work, reached, resume = getattr(scheduler, name), threading.Event(), threading.Event()

    def paused(*arguments):
        if after:
            work(*arguments)
        reached.set()
        resume.wait(PATIENCE)
        if not after:
            work(*arguments)

    monkeypatch.setattr(scheduler, name, paused)
    try:
        yield lambda: eventually(reached.is_set)
    finally:
        resume.set()


def test_coming_and_going_is_seen_from_another_server(two):
    black, white = othello.pair(*two)
    black.hang_up()
    assert white.next() == othello.DCONNECT
    Othello(two[1], 2).join(white.game)
    assert white.next() == othello.CONNECT


def test_grace_runs_out_for_a_player_who_left_another_server(two):
    white, black = backgammon.pair(*two)
    white.hang_up()
    wait_until_present(two[1], 1)
    two[1].jump(GRACE / 2)
    assert black.is_quiet()
    two[1].jump(GRACE / 2)
    assert black.rest() == [TEARDOWN]
    assert exits(two[0].db) == ["timed_out", None]


def test_a_timed_consequence_happens_once(two):
    db = two[0].db
    white, black = backgammon.pair(*two)
    watcher = Backgammon(two[0], "wes")
    assert watcher.request("watch")["result"] == "success"
    white.hang_up()
    for server in two:
        wait_until_present(server, 1)
    with ThreadPoolExecutor() as threads:
        list(threads.map(lambda server: server.jump(GRACE), two))
    assert black.rest() == watcher.rest() == [TEARDOWN]
    assert len(sql(db, "SELECT version FROM events WHERE type = 'forfeited'")) == 1
    assert exits(db) == ["timed_out", None]


def test_no_clock_runs_while_everyone_is_away(two):
    players = backgammon.pair(*two)
    watcher = Backgammon(two[0], "wes")
    assert watcher.request("watch")["result"] == "success"
    for player in players:
        player.hang_up()
    wait_until_present(two[0], 0)
    for server in two:
        server.jump(2 * RESTART_GRACE)
    assert watcher.is_quiet()
    assert statuses(two[0].db) == ["playing"]


def test_a_return_to_another_server_stops_the_clock_even_unannounced(lost_hints, two):
    white, black = backgammon.pair(two[0])
    white.hang_up()
    white = log_in(two[1], "ann")
    assert white.request("play")["opponent"] == "bob"
    two[0].jump(GRACE)
    assert white.ask("CTDICE") == black.next()
    assert exits(two[0].db) == [None, None]


def test_a_return_that_commits_just_before_the_removal_keeps_the_seat(two, monkeypatch):
    white, black = backgammon.pair(two[0])
    white.hang_up()
    white = log_in(two[1], "ann")
    with paused_in(monkeypatch, "confirm_absence", after=False) as reached:
        two[0].call(two[0]._clock.jump, GRACE)
        reached()
        assert white.request("play")["opponent"] == "bob"
    two[0].settle()
    assert exits(two[0].db) == [None, None]
    assert white.ask("CTDICE") == black.next()


def test_a_return_that_comes_just_after_the_removal_is_not_seated(two, monkeypatch):
    white, black = backgammon.pair(two[0])
    white.hang_up()
    white = log_in(two[1], "ann")
    with paused_in(monkeypatch, "confirm_absence", after=True) as reached:
        two[0].call(two[0]._clock.jump, GRACE)
        reached()
        white.send("CREQST", type="play")
        wait_for_a_blocked_statement(two[0].db)
    assert black.rest() == [TEARDOWN]
    assert white.next() == ("SREQRP", {"type": "play", "result": "fail"})


@contextmanager
def frozen(server):
    thaw = threading.Event()
    server._token.run_sync_soon(thaw.wait, PATIENCE)
    try:
        yield
    finally:
        thaw.set()


@contextmanager
def stopped(server):
    server.stop()
    yield


@pytest.mark.parametrize("down", [frozen, stopped])
def test_the_players_of_a_server_that_is_down_get_the_restart_grace(start_two, down):
    gone, other = start_two({"lease": 2})
    _, black = backgammon.pair(gone, other)
    with down(gone):
        wait_until_present(other, 1)
        assert len(members(other.db)) == 1
        other.jump(RESTART_GRACE - GRACE)
        assert black.is_quiet()
        other.jump(GRACE)
        assert black.rest() == [TEARDOWN]
    assert statuses(other.db) == ["abandoned"]
    assert not sql(other.db, "SELECT player_id FROM standings")


def test_a_server_frozen_in_mid_commit_loses_its_locks_and_its_move(start_two, monkeypatch):
    gone, other = start_two({"lease": 2})
    white, black = backgammon.pair(gone, other)
    database = gone.service.context.database
    insert, inserted, thaw = database.insert_where, threading.Event(), threading.Event()

    def insert_and_freeze(connection, table, *arguments):
        count = insert(connection, table, *arguments)
        if table is events:
            inserted.set()
            thaw.wait(PATIENCE)
        return count

    monkeypatch.setattr(database, "insert_where", insert_and_freeze)
    white.send("CTDICE")
    eventually(inserted.is_set)
    with frozen(gone):
        again = log_in(other, "ann")
        assert again.request("play")["opponent"] == "bob"
        assert again.ask("CTDICE") == black.next()
        thaw.set()
    assert white.rest() == []
