"""What games that take days cost while nobody is at them."""

import signal
import time
from contextlib import ExitStack
from ipaddress import ip_address
from statistics import median

import psutil
import trio

from adapters._registry import GAMES
from adapters.cli._server import default_settings
from engines.table import Terms
from service._service import open_service
from service.games._seating import SeatRequest
from service.games._subscription import Bystander
from service.kernel._databases._opening import open_for_serving
from service.players import Realm
from service.settings._sources import load_settings
from tests.benchmarks.bench import DATABASES, resident_bytes
from tests.harness.stored import sql
from tests.harness.waiting import eventually

WAITING = 100_000
AT_ONCE = 500
IDLE_SECONDS = 30
LAST_SECONDS = 10


async def begin_games(db, count, clock):
    settings = load_settings(default_settings(GAMES), flags=[])

    async def begin_some(service, number, games):
        seat_requests = []
        for user in (2 * number, 2 * number + 1):
            identity = service.admit("othello", ip_address("127.0.0.1"), Bystander()).identity
            seat_requests.append(SeatRequest(await identity.sign_in(Realm.NUMBER, str(user))))
        for _ in range(games):
            await service.lobby.open(
                "othello", None, seat_requests, private=True, terms=Terms(clock)
            )

    with open_for_serving(db) as database:
        hosted = [game.hosted_game(settings) for game in GAMES]
        async with (
            open_service(settings, database, hosted) as service,
            trio.open_nursery() as nursery,
        ):
            for number in range(tasks := min(AT_ONCE, count)):
                nursery.start_soon(begin_some, service, number, count // tasks)


def slow_games(bench):
    """With 100,000 games of 3d/turn and with none: medians of five starts in turn, then idling."""
    for kind in (each for each in DATABASES if each in bench.setups):
        empty, full = bench.database(kind), bench.database(kind)
        trio.run(begin_games, empty, 0, "none")
        trio.run(begin_games, full, WAITING, "3d/turn")
        assert sql(full, "SELECT count(*) FROM turns") == [(WAITING,)]
        took = {empty: [], full: []}
        for db in [empty, full] * 5:
            began = time.perf_counter()
            with bench.server(db) as server:
                took[db].append(time.perf_counter() - began)
                server.signal(signal.SIGTERM)
        _compare(bench, f"{kind}, seconds to start", *map(median, took.values()))
        with ExitStack() as stack:
            servers = [stack.enter_context(bench.server(db)) for db in took]
            time.sleep(2)
            before = [_cpu(server) for server in servers]
            time.sleep(IDLE_SECONDS)
            used = [
                (_cpu(s) - b) / IDLE_SECONDS * 100 for s, b in zip(servers, before, strict=True)
            ]
            _compare(bench, f"{kind}, % of a core when idle", *used)
            _compare(bench, f"{kind}, MB", *(resident_bytes(server) / 1e6 for server in servers))
            for server in servers:
                server.signal(signal.SIGTERM)
        bench.judge(f"{kind}, seconds late for one deadline", _lateness(bench, full), most=1)


def _cpu(server):
    return sum(psutil.Process(server.process.pid).cpu_times()[:2])


def _compare(bench, what, none, many):
    bench.judge(what, many / none, {"None": f"{none:.2f}", "100,000": f"{many:.2f}"}, most=1.5)


def _lateness(bench, db):
    trio.run(begin_games, db, 1, "1h/turn")
    sql(db, f"UPDATE uptime SET at = (SELECT min(deadline) FROM turns) - {LAST_SECONDS * 1000}")
    ended = "SELECT count(*) FROM games WHERE listed AND status = 'finished'"
    with bench.server(db):
        began = time.perf_counter()
        eventually(lambda: sql(db, ended) == [(1,)])
        return max(0, time.perf_counter() - began - LAST_SECONDS)
