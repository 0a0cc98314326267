"""Measures what PostgreSQL does for each move: `python -m tests.cluster.database_work`.

Robots play all five games, so a move's share of signing in, matchmaking and rating is included.
It reads CPU time from /proc, and so needs Linux.
"""

import argparse
import os
import re
from contextlib import ExitStack, closing, contextmanager
from pathlib import Path
from typing import NamedTuple

import psycopg

from tests.clients.robots import ROBOTS, SHORT_GAMES
from tests.clients.swarm import Swarm
from tests.harness.postgres import Postgres
from tests.harness.servers import ProcessServer


class Load(NamedTuple):
    name: str
    tables: int
    """Of each game."""
    pace: float


LOADS = [Load("light", 2, 0.1), Load("flat out", 20, 0)]
COLUMNS = ["Load", "Servers", "Moves/s", "Commits", "Statements", "WAL bytes", "CPU ms"]
_STATEMENT = re.compile(rb"LOG:  (?:statement|execute [^:]*): ")
_WRITTEN = (
    "SELECT pg_current_wal_insert_lsn() - '0/0',"
    " CAST(CAST(pg_snapshot_xmax(pg_current_snapshot()) AS text) AS bigint)"
)


def cpu_seconds(postgres):
    """Of the postmaster and all its children, living or not."""
    postmaster = (postgres.folder / "data" / "postmaster.pid").read_text().split()[0]
    children = Path(f"/proc/{postmaster}/task/{postmaster}/children").read_text().split()
    ticks = 0
    for pid in [postmaster, *children]:
        try:
            fields = Path(f"/proc/{pid}/stat").read_text().rpartition(")")[2].split()
        except OSError:
            continue
        ticks += sum(map(int, fields[11:15]))
    return ticks / os.sysconf("SC_CLK_TCK")


@contextmanager
def logging_statements(admin):
    admin.execute("ALTER SYSTEM SET log_statement = 'all'")
    admin.execute("SELECT pg_reload_conf()")
    yield
    admin.execute("ALTER SYSTEM RESET log_statement")
    admin.execute("SELECT pg_reload_conf()")


def per_move(swarm, seconds, totals):
    """How many moves a second were made, and how much each of the totals grew for each."""
    before, moves = totals(), swarm.moves
    swarm.play(seconds)
    after, moves = totals(), swarm.moves - moves
    return moves / seconds, *(float(a - b) / moves for a, b in zip(after, before, strict=True))


def measure(postgres, load, count, seconds):
    db, log = postgres.new_database(), postgres.folder / "log"
    with ExitStack() as stack:
        servers = []
        for _ in range(count):
            servers.append(ProcessServer(db, SHORT_GAMES))
            stack.callback(servers[-1].stop)
        admin = stack.enter_context(psycopg.connect(db, autocommit=True))
        swarm = stack.enter_context(closing(Swarm(servers, ROBOTS, load.tables, pace=load.pace)))
        # Past the rush of everyone signing in at once.
        swarm.play_until(lambda: swarm.moves > 5 * len(swarm.robots), 600)
        swarm.play(seconds / 2)
        rate, cpu, wal, commits = per_move(
            swarm, seconds, lambda: (cpu_seconds(postgres), *admin.execute(_WRITTEN).fetchone())
        )
        # Apart from the rest, since logging them costs CPU time.
        with logging_statements(admin):
            _, statements = per_move(
                swarm, seconds / 2, lambda: [len(_STATEMENT.findall(log.read_bytes()))]
            )
    return f"{rate:.0f}", f"{commits:.2f}", f"{statements:.1f}", f"{wal:.0f}", f"{cpu * 1000:.2f}"


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seconds", type=float, default=20, help="length of each measurement")
    seconds = parser.parse_args().seconds
    print("|", " | ".join(COLUMNS), "|\n|" + " --- |" * len(COLUMNS))
    with closing(Postgres(durable=True)) as postgres:
        for load in LOADS:
            for count in (1, 2):
                row = load.name, str(count), *measure(postgres, load, count, seconds)
                print("|", " | ".join(row), "|", flush=True)


if __name__ == "__main__":
    main()
