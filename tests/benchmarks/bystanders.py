"""What watchers, and the loading of a very long game, cost those who are playing."""

import multiprocessing
import select
import time
from contextlib import closing, contextmanager
from statistics import median
from threading import Thread

from tests.benchmarks.bench import DATABASES, percentile
from tests.benchmarks.browsers import WebSeat
from tests.benchmarks.comparing import compare_times
from tests.benchmarks.scripted import ScriptedTables, whole_games
from tests.clients.othello import OK, pair
from tests.harness.long_games import rummy_of_length, store_matches
from tests.harness.waiting import PATIENCE

WATCHERS = 1000
LONGEST = 100_000
THINKING = (0, 0.05)


def watchers(bench):
    """The median move of an Othello game with 1,000 watchers in browsers, and with none."""
    for kind in DATABASES:
        with bench.server(bench.database(kind)) as server:
            for thinking in THINKING:
                rounds = [
                    [_median_move(server, count, thinking) for count in (WATCHERS, 0)]
                    for _ in range(bench.rounds)
                ]
                what = f"{kind}: watched, with {1000 * thinking:.0f} ms between moves"
                compare_times(bench, what, *zip(*rounds, strict=True), most=2)


def _median_move(server, count, thinking):
    players, waits = pair(server)[::-1], []
    with _watching(server, players[0].game, count):
        for step in whole_games()[0]:
            time.sleep(thinking)
            mover, other, began = players[step.seat], players[1 - step.seat], time.perf_counter()
            assert mover.ask(step.request)[0] == OK
            other.until(lambda message, board=step.board: message[3:] == board)
            waits.append(time.perf_counter() - began)
    for player in players:
        player.close()
    return median(waits)


@contextmanager
def _watching(server, game, count):
    """The watchers have a process of their own, and each of them must see the game end."""
    forking = multiprocessing.get_context("fork")
    ready = forking.Event()
    (crowd := forking.Process(target=_watch, args=(server, game, count, ready))).start()
    try:
        assert ready.wait(10 * PATIENCE), "the watchers did not all arrive"
        yield
        crowd.join(PATIENCE)
        assert crowd.exitcode == 0, "a watcher missed the end"
    finally:
        crowd.kill()


def _watch(server, game, count, ready):
    seats = (WebSeat(server, "", f"/live/othello/{game}") for _ in range(count))
    waiting = {seat.socket.fileno(): seat for seat in seats}
    with select.epoll() as poll:
        for descriptor in waiting:
            poll.register(descriptor, select.EPOLLIN)
        ready.set()
        while waiting:
            for descriptor, _ in poll.poll(PATIENCE):
                seat = waiting[descriptor]
                received = seat.socket.recv(2**18)
                assert received, "the server hung up"
                seat.buffer = seat.buffer[-32:] + received
                if b'"type":"beat"' in received:
                    seat.shows_a_move({"type": "beat"})
                if b'"status":"finished"' in seat.buffer:
                    poll.unregister(waiting.pop(descriptor).socket)


def loading(bench):
    """A lone table's p99 while a Rummy game of 100,000 events is loaded, and with none loading."""
    games = dict.fromkeys(range(11, 11 + bench.rounds), rummy_of_length(LONGEST))
    for kind in DATABASES:
        busy, quiet, took = [], [], []
        with (
            bench.server(store_matches(bench.database(kind), games)) as server,
            closing(ScriptedTables([server], 1)) as tables,
        ):
            for game in games:
                began = time.perf_counter()
                (
                    watcher := Thread(target=WebSeat, args=(server, "", f"/live/rummy/{game}"))
                ).start()
                busy.append(p99_while(tables, watcher.is_alive))
                took.append(time.perf_counter() - began)
                end = time.perf_counter() + took[-1]
                quiet.append(p99_while(tables, lambda end=end: time.perf_counter() < end))
        compare_times(bench, f"{kind}: loading, for {median(took):.1f} s", busy, quiet, most=3)


def p99_while(tables, condition):
    tables.waits.clear()
    while condition():
        tables.play_games(1)
    return percentile(tables.waits, 99)
