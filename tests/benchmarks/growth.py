"""What a long history costs."""

import signal
import time
from contextlib import ExitStack, closing
from datetime import date, timedelta
from statistics import median

import httpx

from service.kernel._databases._opening import open_for_serving
from tests.benchmarks.bench import DATABASES
from tests.benchmarks.histories import GAME, insertion, invent_a_club, invent_results
from tests.benchmarks.scripted import ScriptedTables
from tests.clients.othello import OK, WIPE_OUT, Othello, move, pair
from tests.harness.stored import sql


def start_up(bench):
    """From starting the process to a resumed move's answer; medians of seven starts in turn."""
    empty, full = bench.database(), bench.database()
    with bench.server(full) as server, closing(ScriptedTables([server], 1)) as tables:
        tables.play_games(1)
    ((length,),) = sql(full, "SELECT count(*) FROM events")
    copies = 5_000_000 // length + 1
    sql(full, "CREATE TABLE one_game AS SELECT * FROM events")
    columns = f"{GAME}, version, type, revision, data, at FROM n, one_game"
    sql(full, insertion("events", copies, columns))
    invent_results(full, copies)
    took = {empty: [], full: []}
    for db in [empty, full] * 7:
        with bench.server(db) as server:
            game = pair(server)[0].game
        began = time.perf_counter()
        with bench.server(db) as server:
            black = Othello(server, 2)
            black.join(game)
            assert black.ask(move(WIPE_OUT[0]))[0] == OK
            took[db].append(time.perf_counter() - began)
            server.signal(signal.SIGTERM)
        Othello.close_all()
    bench.say(
        f"empty {median(took[empty]):.2f} s, with 5,000,000 events {median(took[full]):.2f} s"
    )
    bench.judge("full / empty", median(took[full]) / median(took[empty]), most=1.5)


SIZES = (10_000, 1_000_000)
PAGES = [
    "/api/v1/games",
    "/api/v1/games?kind=rummy&status=abandoned",
    "/api/v1/games?player=p7",
    f"/api/v1/games?until={date.today() - timedelta(days=365)}",
    "/api/v1/games?sort=ended",
    "/api/v1/games?sort=ended&player=p7&kind=othello",
    "/api/v1/scoreboards/othello",
    "/api/v1/scoreboards/mastermind",
    "/api/v1/scoreboards/othello?period=day",
    "/api/v1/scoreboards/othello?period=year",
    "/api/v1/scoreboards/othello?min_games=100",
    "/api/v1/scoreboards/othello?min_games=1000",
    "/api/v1/scoreboards/mastermind?period=week&min_games=5",
    f"/api/v1/scoreboards/mastermind?period={date.today().year - 1}",
    "/api/v1/players/777",
    "/api/v1/players/7/versus/8",
    "/api/v1/feed",
    "/players/777",
    "/games?kind=othello",
    "/scoreboards/othello",
]
LAST_MONTH = f"{date.today().replace(day=1) - timedelta(days=1):%Y-%m}"
PERIODS = [
    f"/api/v1/scoreboards/othello?{query}"
    for query in (
        f"period={LAST_MONTH}",
        f"period={LAST_MONTH}&min_games=2",
        f"period={LAST_MONTH}&min_games=9",
        f"period={date.today().year - 1}&provisional=false",
        "period=month&min_games=2",
        "period=month&min_games=8",
        "period=week&min_games=5",
        "period=year&min_games=10",
        "period=year&min_games=30",
    )
]


def seconds_to_get(client, path, least_bytes):
    began = time.perf_counter()
    response = client.get(path)
    assert response.status_code == 200 and len(response.content) > least_bytes, path
    return time.perf_counter() - began


def queries(bench):
    """A page over HTTP at 10,000 and at 1,000,000 games; medians of 60 requests in turn."""
    _compare(bench, PAGES, invent_results, 2000)


def periods(bench):
    """The same for scoreboards of a period, with a tenth as many players, paired by lot."""
    _compare(bench, PERIODS, lambda db, games: invent_a_club(db, games, games // 10), 0)


def _compare(bench, paths, invent, least_bytes):
    for kind in DATABASES:
        with ExitStack() as stack:
            clients = []
            for games in SIZES:
                with open_for_serving(db := bench.database(kind)):
                    invent(db, games)
                url = stack.enter_context(bench.server(db)).url
                client = httpx.Client(base_url=url, trust_env=False, timeout=120)
                clients.append(stack.enter_context(client))
            for path in paths:
                took = [[seconds_to_get(c, path, least_bytes) for c in clients] for _ in range(60)]
                few, many = (1000 * median(each) for each in zip(*took, strict=True))
                bench.judge(f"{kind} {path}, {few:.1f} to {many:.1f} ms", many / few, most=2)
