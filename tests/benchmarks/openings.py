"""What the opening explorer costs."""

import os
import re
import time
from contextlib import ExitStack
from itertools import pairwise
from pathlib import Path
from random import Random
from statistics import median

import attrs
import httpx
from sqlalchemy import text

from adapters._registry import HOSTED
from engines.othello import OTHELLO
from engines.table import Seated
from service.base import MAX_ID
from service.games._journal import Journal
from service.kernel import append_events, open_for_serving
from service.openings._tally import move_key, position_key
from tests.benchmarks.bench import DATABASES
from tests.benchmarks.histories import A_PLAYER, PLAYERS, insertion
from tests.engines.playing import Match
from tests.harness.records import record_lines
from tests.harness.stored import sql

LINE = "f5d6c3d3c4f4c5b3c2e6"


def match_of(line):
    """It comes with the key of each position on the way."""
    match = Match(OTHELLO)
    match.keys = [position_key(OTHELLO, match.game.play)]
    for name in re.findall("..", line):
        match.play(match.game.play.to_move, OTHELLO.openings.moves(match.game.play)[name])
        match.keys.append(position_key(OTHELLO, match.game.play))
    return match


def othello_matches():
    lines = (line.split("\t")[0] for line in record_lines("othello.tsv"))
    return (match_of(line) for line in lines if line.startswith(("f5", "e6", "d3", "c4")))


def openings_counting(bench):
    """A server counts the recorded tournament games, dealt out among 100 players, in SQLite."""
    rng = Random(0)
    players = rng.sample(range(1, MAX_ID), 100)
    with open_for_serving(db := bench.database()) as database, database.writing() as connection:
        for match in othello_matches():
            pair = rng.sample(players, 2)
            events = [
                attrs.evolve(each, player=pair[each.seat]) if isinstance(each, Seated) else each
                for each in match.events
            ]
            append, _ = Journal(HOSTED["othello"], rng.randrange(1, MAX_ID)).prepare(events, 1)
            append_events(connection, [append])
    ((games,),), before = sql(db, "SELECT count(*) FROM openings_backlog"), Path(db).stat().st_size
    sql(db, "UPDATE jobs SET due = 0")
    with bench.server(db):
        began = time.perf_counter()
        while sql(db, "SELECT 1 FROM openings_backlog LIMIT 1"):
            time.sleep(0.2)
        seconds = time.perf_counter() - began
    ((rows,),) = sql(db, "SELECT count(*) FROM openings")
    bench.row(
        {
            "Games": games,
            "Games a second": round(games / seconds),
            "Rows a game": round(rows / games),
            "Bytes a game": round((Path(db).stat().st_size - before) / games),
        }
    )


def invent_openings(db, games):
    """Forty rows a game, and one line that a player for every ten games has played."""
    keys, players = match_of(LINE).keys, games // 10
    statements = [
        insertion(PLAYERS, players, A_PLAYER),
        insertion("openings", 40 * games, f"i * {2**47 // (40 * games)}, 0, 0, 1, 1, 0, 0 FROM n"),
        *(
            insertion("openings", players, f"{here}, i - 1, 0, {move_key(after)}, 5, 4, 1 FROM n")
            for here, after in pairwise(keys)
        ),
    ]
    with open_for_serving(db) as database, database.writing() as connection:
        for statement in statements + ["ANALYZE"] * database.shared:
            connection.execute(text(statement))


def openings_growth(bench):
    """The explorer at 10,000 and at 1,000,000 games, or $GAMES; medians of 60 requests in turn."""
    queries = ["", f"?moves={LINE[:-2]}", "?moves=f5&player=p7"]
    for kind in DATABASES:
        with ExitStack() as stack:
            clients = []
            for games in (10_000, int(os.environ.get("GAMES", 1_000_000))):
                invent_openings(db := bench.database(kind), games)
                url = stack.enter_context(bench.server(db)).url
                clients.append(stack.enter_context(httpx.Client(base_url=url, trust_env=False)))
            for query in queries:
                took = [[_seconds(client, query) for client in clients] for _ in range(60)]
                few, many = (1000 * median(each) for each in zip(*took, strict=True))
                bench.judge(f"{kind} {query}, {few:.1f} to {many:.1f} ms", many / few, most=2)


def _seconds(client, query):
    response = client.get(f"/api/v1/openings/othello{query}", timeout=120)
    assert response.json()["games"] == 10
    return response.elapsed.total_seconds()
