"""What it costs to take back the earliest games of a long history."""

import subprocess
import time
from itertools import count

from service.kernel import open_existing, open_for_serving
from service.ratings._recount import END_OF_TIME, Recount
from tests.benchmarks.bench import DATABASES, percentile
from tests.benchmarks.histories import invent_a_club
from tests.clients.othello import OK, WIPE_OUT, Othello, move, pair
from tests.harness.servers import ADJOURN, ENVIRONMENT

GAMES = 1_000_000


def annul(bench):
    """`annul --player` for the first 30 of 1,000,000 games of one kind, while rated games go on."""
    for kind in DATABASES:
        for players in (GAMES // 1000, GAMES // 10):
            with open_for_serving(db := bench.database(kind)):
                invent_a_club(db, GAMES, players)
            measure(bench, db, f"{kind}, {players:,} players: seconds")


def measure(bench, db, what):
    with bench.server(db) as server:
        games = count()
        quiet = waits_until(server, lambda: next(games) == 30)
        began = time.perf_counter()
        arguments = [*ADJOURN, "annul", "--player=cheat", "--db", db]
        with subprocess.Popen(arguments, env=ENVIRONMENT, stdout=subprocess.DEVNULL) as command:
            during = waits_until(server, lambda: command.poll() is not None)
        seconds = time.perf_counter() - began
    assert command.returncode == 0 and is_rated_rightly(db)
    figures = {
        f"Move {when}: median, p99, worst": ", ".join(
            f"{1000 * each:.0f}"
            for each in (percentile(waits, 50), percentile(waits, 99), max(waits))
        )
        + " ms"
        for when, waits in (("before", quiet), ("meanwhile", during))
    }
    bench.judge(what, seconds, figures, most=60)


def waits_until(server, is_time_to_stop):
    """Plays short games, at about fifty moves a second. Returns how long each move took."""
    waits = []
    while not is_time_to_stop():
        black, white = pair(server)
        for number, square in enumerate(WIPE_OUT):
            time.sleep(0.02)
            began = time.perf_counter()
            assert (white if number % 2 else black).ask(move(square))[0] == OK
            waits.append(time.perf_counter() - began)
        Othello.close_all()
    return waits


def is_rated_rightly(db):
    with open_existing(db) as database, database.reading() as connection:
        (recount := Recount("othello")).read(connection, END_OF_TIME)
        groups = recount.players_since(0, connection)
        return not any(recount.differences(players, connection) for players in groups)
