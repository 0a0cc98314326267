"""A very large Swiss, and a class's round robin."""

import time
from contextlib import closing
from random import Random
from threading import Thread

from service.kernel import open_existing
from service.tournaments._engine.events import ResultSet, Verdict
from service.tournaments._wishes import change
from tests.benchmarks.bench import DATABASES, Stopwatch
from tests.benchmarks.bystanders import p99_while
from tests.benchmarks.comparing import compare_times
from tests.benchmarks.scripted import ScriptedTables
from tests.harness.entrants import Entrants, hold, make_accounts, report, start
from tests.harness.stored import sql
from tests.harness.waiting import eventually

FIELD, CLASS = 1000, 30
RESULTS = [Verdict.FIRST_WON] * 4 + [Verdict.SECOND_WON] * 4 + [Verdict.DRAWN]


def swiss(bench):
    """Rounds of 1,000 players, from their cause to the last seat, beside a lone table."""
    for kind in (each for each in DATABASES if each in bench.setups):
        with (
            bench.server(db := bench.database(kind)) as server,
            closing(ScriptedTables([server], 1)) as tables,
        ):
            players = make_accounts(db, FIELD)
            id = hold(db, players, "swiss", "30m+1s", rounds=bench.rounds + 1, show_up="30m")
            busy, quiet, took = [], [], []
            for round in range(1, bench.rounds + 1):
                _end_round(db, id, round - 1, tables)
                (seating := Thread(target=_until_seated, args=(db, id, round, took))).start()
                busy.append(p99_while(tables, seating.is_alive))
                end = time.perf_counter() + max(took[-1], 2)
                quiet.append(p99_while(tables, lambda end=end: time.perf_counter() < end))
            each = {"Each": ", ".join(f"{seconds:.2f}" for seconds in took)}
            bench.judge(f"{kind}: seconds for the slowest round", max(took), each, most=5)
            compare_times(bench, f"{kind}: a lone table's p99", busy, quiet, most=3)


def _end_round(db, id, round, tables):
    """The organiser sets every result. The games that this calls off end before the last one."""
    if not round:
        start(db, id)
        return
    rng, last = Random(round), FIELD // 2
    rulings = [ResultSet(round, board, rng.choice(RESULTS)) for board in range(1, last + 1)]
    running = f"SELECT count(*) FROM games WHERE tournament = {id} AND ended_at IS NULL"
    with open_existing(db) as database:
        database.write(lambda connection: change(connection, id, lambda _: rulings[:-1]))
        while sql(db, running) != [(1,)] or sql(
            db, "SELECT 1 FROM jobs WHERE key = :id", id=str(id)
        ):
            tables.play_games(1)
        database.write(lambda connection: change(connection, id, lambda _: rulings[-1:]))


def _until_seated(db, id, round, took):
    began = time.perf_counter()
    with open_existing(db) as database:
        opened = f"SELECT count(*) FROM games WHERE tournament = {id}"
        while database.read(lambda c: c.exec_driver_sql(opened).scalar()) < round * FIELD // 2:
            time.sleep(0.1)
    took.append(time.perf_counter() - began)


def round_robin(bench):
    """Thirty Othello programs that know nothing of tournaments play a double round robin."""
    for kind in (each for each in DATABASES if each in bench.setups):
        with bench.server(db := bench.database(kind)) as server:
            users = make_accounts(db, CLASS)
            id, games = hold(db, users, "round_robin", games=2), CLASS * (CLASS - 1)
            with closing(Entrants([server], users.values())) as swarm, Stopwatch(server) as watch:
                start(db, id)
                swarm.play_until(lambda games=games: len(swarm.results) >= 2 * games)
            eventually(lambda db=db: sql(db, "SELECT status FROM tournaments") == [("finished",)])
            ended = report(db, id)
        results = [r for round in ended.rounds for each in round.pairings for r in each.results]
        figures = {"Seconds": f"{watch.seconds:.0f}", "Server CPU": f"{watch.cpu:.0f} s"}
        played = sum(result in RESULTS for result in results)
        bench.judge(f"{kind}: games played out", played, figures, least=games)
