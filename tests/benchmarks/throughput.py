"""How fast moves are made, and replayed."""

import socket
import subprocess
import sys
import time
from contextlib import closing, suppress
from statistics import median

from service.storage.opening import open_existing
from service.storage.schema import events
from tests.benchmarks.bench import DATABASES, cpu_seconds
from tests.benchmarks.race import Race
from tests.benchmarks.scripted import ScriptedTables
from tests.clients.robots import ROBOTS
from tests.harness.records import RECORDS
from tests.harness.servers import adjourn
from tests.harness.stored import sql
from tests.harness.waiting import eventually, free_port

TOOLS = RECORDS.with_name("tools")
ROUNDS, SECONDS = 5, 8


def reference_load(port):
    """Moves a second, p50 and p99."""
    command = [sys.executable, TOOLS / "othello_load.py", str(port), "200", str(SECONDS)]
    words = subprocess.run(command, capture_output=True, text=True, check=True).stdout.split()
    return float(words[0]), float(words[3]), float(words[6])


def storage_free():
    def is_listening():
        with suppress(OSError), socket.create_connection(("127.0.0.1", port)):
            return True

    port = free_port()
    with subprocess.Popen([sys.executable, TOOLS / "othello_ceiling.py", str(port)]) as server:
        try:
            eventually(is_listening)
            return reference_load(port)
        finally:
            server.kill()


def speed(bench):
    """Othello at 200 tables, beside a server that stores nothing; medians of rounds in turn."""
    if not TOOLS.exists():
        bench.say("skipped: the load generator and that server are not at ../shared/tools")
        return
    runs = {name: [] for name in ("storing nothing", *DATABASES)}
    for _ in range(ROUNDS):
        runs["storing nothing"].append(storage_free())
        for kind in DATABASES:
            with bench.server(bench.database(kind)) as server:
                runs[kind].append(reference_load(server.ports["othello"]))
    rates = {}
    for name, figures in runs.items():
        rates[name], p50, p99 = map(median, zip(*figures, strict=True))
        spread = f"{min(figures)[0]:,.0f} to {max(figures)[0]:,.0f}"
        bench.say(f"{name}: {rates[name]:,.0f} moves/s ({spread}), p50 {p50} ms, p99 {p99} ms")
    bench.judge("SQLite / storing nothing", rates["SQLite"] / rates["storing nothing"], least=0.35)
    bench.judge("PostgreSQL / SQLite", rates["PostgreSQL"] / rates["SQLite"], least=0.5)


def bare_commit_seconds(db):
    took = []
    with open_existing(db) as database:
        for version in range(1000):
            began = time.perf_counter()
            with database.writing() as connection:
                database.insert_many(connection, events, [(0, version, "", 1, "x" * 50, 0)])
            took.append(time.perf_counter() - began)
    return median(took)


def lone_table(bench):
    """A move at the only table, beside a bare commit of one row; medians."""
    for kind in DATABASES:
        with bench.server(bench.database(kind)) as server:
            with closing(ScriptedTables(server, 1)) as tables:
                tables.play_games(30)
            move, commit = 1000 * median(tables.waits), 1000 * bare_commit_seconds(server.db)
        bench.say(f"{kind}: a move {move:.2f} ms, a commit {commit:.2f} ms")
        bench.judge(f"{kind}, ms beyond the commit", move - commit, most=1)


def robots_rate(bench, robot, tables):
    moves, waits, seconds, cpu = 0, [], 0, 0
    with bench.server(settings={"rummy.lobby_wait": 0}) as server:
        while seconds < SECONDS / 2:
            with closing(Race(server, robot, tables)) as race:
                began, cpu_before = time.perf_counter(), cpu_seconds(server)
                race.run(SECONDS)
                seconds += time.perf_counter() - began
                cpu += cpu_seconds(server) - cpu_before
                moves, waits = moves + race.moves, sorted(waits + race.waits)
    p50, p99 = (1000 * waits[len(waits) * share // 100] for share in (50, 99))
    bench.say(
        f"{robot.listener}, {tables} tables: {moves / seconds:,.0f} moves/s, p50 {p50:.0f} ms,"
        f" p99 {p99:.0f} ms, {1e6 * cpu / moves:.0f} µs of server CPU a move"
    )
    return moves / seconds


def games(bench):
    """Robots play each game on SQLite, at tables that were all seated beforehand."""
    for robot in ROBOTS:
        few, many = (robots_rate(bench, robot, tables) for tables in (200, 2000))
        bench.judge(f"{robot.listener}, 2,000 tables / 200", many / few, least=0.7)


def verify(bench):
    """`adjourn verify` on a million Othello events, beside the rate that they were committed at."""
    with bench.server() as server, closing(ScriptedTables(server, 200)) as tables:
        began = time.perf_counter()
        tables.play_games(16_000)
        playing = time.perf_counter() - began
    ((stored,),) = sql(server.db, "SELECT count(*) FROM events")
    began = time.perf_counter()
    assert "no problems" in adjourn("verify", "--db", server.db).stdout
    verifying = time.perf_counter() - began
    bench.say(f"{stored / playing:,.0f} events/s committed, {stored / verifying:,.0f} verified")
    bench.judge("verified / committed", playing / verifying, least=10)
