"""What reading history costs, and what it costs those who are playing."""

import subprocess
import sys
from contextlib import ExitStack, closing, contextmanager
from functools import cache
from http.client import HTTPConnection
from statistics import median
from time import perf_counter

from service.kernel import open_for_serving
from tests.benchmarks.bench import Stopwatch, resident_bytes
from tests.benchmarks.comparing import median_ratio
from tests.benchmarks.histories import invent_results
from tests.benchmarks.reader import pages
from tests.benchmarks.scripted import SHORTEST, ScriptedTables
from tests.harness.long_games import rummy_match, store_matches
from tests.harness.servers import ROOT

USUAL, LONG = 11, 12
READERS = 4
READINGS = {
    "states of a long game": f"/api/v1/games/{LONG}/events?states=true&limit=100",
    "the list of games": "/api/v1/games?limit=100",
    "every move, as records": "/api/v1/records?format=jsonl",
}


@cache
def matches():
    usual = rummy_match(500)
    target = 5000
    while len((long := rummy_match(target)).events) < 10 * len(usual.events):
        target += 1000
    return {USUAL: usual, LONG: long}


@contextmanager
def reading(server, path):
    command = [sys.executable, "-m", "tests.benchmarks.reader", str(server.ports["http"]), path]
    with ExitStack() as stack:
        pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE, "cwd": ROOT}
        readers = [stack.enter_context(subprocess.Popen(command, **pipes)) for _ in range(READERS)]
        for reader in readers:
            stack.callback(reader.kill)
        for reader in readers:
            assert reader.stdout.readline() == b"reading\n"
        yield
        assert all(int(reader.communicate()[0]) > 1 for reader in readers)


def median_wait(tables):
    tables.waits.clear()
    tables.play_games(8)
    return 1000 * median(tables.waits)


def paging(bench):
    """A lone Othello table's median move while four clients page without pause, and without."""
    with bench.server(store_matches(bench.database(), matches())) as server:
        with closing(ScriptedTables([server], 100, SHORTEST)) as tables:
            tables.play_games(1000)
        with closing(ScriptedTables([server], 1)) as tables:
            for what, path in READINGS.items():
                quiet, busy = [], []
                for _ in range(bench.rounds):
                    quiet.append(median_wait(tables))
                    with reading(server, path):
                        busy.append(median_wait(tables))
                figures = {
                    "Measured": f"{median(busy):.2f} ms",
                    "Against": f"{median(quiet):.2f} ms",
                }
                bench.judge(f"Paging through {what}", median_ratio(busy, quiet), figures, most=2)


def replay(bench):
    """What the replay page fetches of a Rummy game between bots, and of one ten times as long."""
    usual, long = (len(matches()[game].events) for game in (USUAL, LONG))
    with bench.server(store_matches(bench.database(), matches())) as server:
        connection = HTTPConnection("127.0.0.1", server.ports["http"])

        def for_each_event(game, events):
            path, times = f"/api/v1/games/{game}/events?patches=true", round(long / events)
            with Stopwatch(server) as watch:
                size = sum(len(page) for _ in range(times) for page in pages(connection, path))
            return 1e6 * watch.cpu / events / times, size / events / times

        # The first request starts a worker.
        for_each_event(LONG, long)
        rounds = [(*for_each_event(LONG, long), *for_each_event(USUAL, usual)) for _ in range(5)]
        long_cpu, long_bytes, usual_cpu, usual_bytes = zip(*rounds, strict=True)
        for what, of_long, of_usual in (
            ("CPU for an event, in µs", long_cpu, usual_cpu),
            ("Bytes for an event", long_bytes, usual_bytes),
        ):
            figures = {
                f"{long:,} events": f"{median(of_long):.0f}",
                f"{usual:,} events": f"{median(of_usual):.0f}",
            }
            bench.judge(what, median_ratio(of_long, of_usual), figures, most=1.5)
        states = f"/api/v1/games/{LONG}/events?states=true"
        before, largest = resident_bytes(server), max(map(len, pages(connection, states)))
        bench.judge("The long game's largest page of states, in MB", largest / 1e6, most=1.01)
        growth = (resident_bytes(server) - before) / 1e6
        bench.judge("The server's growth from sending them all, in MB", growth, most=20)


def records(bench, games=200_000):
    """Downloading 200,000 games as CSV, against 20,000."""
    measured = []
    for count in (games // 10, games):
        with open_for_serving(db := bench.database()):
            invent_results(db, count)
        with bench.server(db) as server:
            connection, rows, most = HTTPConnection("127.0.0.1", server.ports["http"]), -1, 0
            began = perf_counter()
            connection.request("GET", "/api/v1/records")
            response = connection.getresponse()
            while piece := response.read(2**20):
                rows, most = rows + piece.count(b"\n"), max(most, resident_bytes(server))
            assert rows >= 2 * count
            measured.append((1e6 * (perf_counter() - began) / count, most / 1e6))
    for what, (few, many) in zip(
        ("µs for a game", "Memory, in MB"), zip(*measured, strict=True), strict=True
    ):
        figures = {f"{games:,} games": f"{many:.0f}", f"{games // 10:,} games": f"{few:.0f}"}
        bench.judge(what, many / few, figures, most=1.5)
