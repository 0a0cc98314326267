"""How fast moves are made, and replayed."""

import time
from collections import defaultdict
from contextlib import closing
from statistics import median

from service.games import events
from service.kernel._databases._opening import open_existing
from tests.benchmarks.bench import DATABASES, DURABLE, Stopwatch
from tests.benchmarks.comparing import Rate, compare, median_ratio
from tests.benchmarks.race import Race
from tests.benchmarks.scripted import ScriptedTables
from tests.clients.robots import ROBOTS
from tests.harness.servers import adjourn
from tests.harness.stored import sql

SECONDS = 5


def speed(bench):
    """200 Othello tables play whole games back to back, for five seconds a round."""
    rates = defaultdict(list)
    for _ in range(bench.rounds):
        for setup in bench.setups:
            with bench.servers(setup) as servers, closing(ScriptedTables(servers, 200)) as tables:
                with Stopwatch(*servers) as watch:
                    tables.play_for(SECONDS)
                rates[setup].append(Rate.of(len(tables.waits), watch))
    compare(bench, "Moves at 200 tables", rates, least=0.65, baseline=DURABLE)


def bare_commit_seconds(database, versions):
    took = []
    for version in versions:
        began = time.perf_counter()
        with database.writing() as connection:
            database.insert_many(connection, events, [(0, version, "", 1, "x" * 50, 0)])
        took.append(time.perf_counter() - began)
    return median(took)


def lone_table(bench):
    """The median move of a game at the only table, then of 60 bare commits of a row; 30 times."""
    for kind in DATABASES:
        moves, commits = [], []
        with (
            bench.server(bench.database(kind)) as server,
            closing(ScriptedTables([server], 1)) as tables,
            open_existing(server.db) as database,
        ):
            for game in range(30):
                tables.waits.clear()
                tables.play_games(1)
                moves.append(1000 * median(tables.waits))
                versions = range(60 * game, 60 * game + 60)
                commits.append(1000 * bare_commit_seconds(database, versions))
        beyond = median(move - commit for move, commit in zip(moves, commits, strict=True))
        figures = {"A move": f"{median(moves):.2f} ms", "A commit": f"{median(commits):.2f} ms"}
        bench.judge(f"{kind}, ms beyond the commit", beyond, figures, most=1)


def cpu_for_a_move(server, robot, tables):
    with closing(Race(server, robot, tables)) as race, Stopwatch(server) as watch:
        race.run(SECONDS)
    return watch.cpu / race.moves


def games(bench):
    """Server CPU for a robot's move on SQLite, at tables that were all seated beforehand."""
    for robot in ROBOTS:
        few, many = [], []
        for _ in range(bench.rounds):
            for tables, costs in ((200, few), (2000, many)):
                with bench.server(settings={"rummy.lobby_wait": 0}) as server:
                    costs.append(1e6 * cpu_for_a_move(server, robot, tables))
        figures = {"200 tables": f"{median(few):.0f} µs", "2,000": f"{median(many):.0f} µs"}
        bench.judge(robot.listener, median_ratio(many, few), figures, most=1.4)


def verify(bench):
    """`adjourn verify` on a million Othello events, beside the rate that they were committed at."""
    with bench.server() as server, closing(ScriptedTables([server], 200)) as tables:
        began = time.perf_counter()
        tables.play_games(16_000)
        playing = time.perf_counter() - began
    ((stored,),) = sql(server.db, "SELECT count(*) FROM events")
    began = time.perf_counter()
    assert "no problems" in adjourn("verify", "--db", server.db).stdout
    verifying = time.perf_counter() - began
    bench.say(f"{stored / playing:,.0f} events/s committed, {stored / verifying:,.0f} verified")
    bench.judge("verified / committed", playing / verifying, least=10)
