"""`make bench`, or `make bench ARGS="speed disk"` for some.

It fails if a target is missed, or if a benchmark cannot run.
"""

import argparse
import sys
from contextlib import closing

from tests.benchmarks import (
    analysis,
    annulling,
    backgammon,
    bots,
    browsers,
    bystanders,
    command_line,
    crowd,
    footprint,
    growth,
    history,
    http_play,
    levels,
    lobbies,
    openings,
    slow_games,
    throughput,
    tournaments,
)
from tests.benchmarks.bench import SETUPS, Bench

WAITS = [
    crowd.rush,
    throughput.speed,
    browsers.websocket,
    http_play.http_move,
    http_play.long_look,
    bystanders.watchers,
    bystanders.loading,
    lobbies.lobbies,
    lobbies.feed_streams,
    history.paging,
    history.replay,
    command_line.command_line,
    throughput.lone_table,
]
OTHERS = [
    throughput.games,
    throughput.verify,
    footprint.disk,
    footprint.idle,
    footprint.memory,
    growth.start_up,
    slow_games.slow_games,
    tournaments.swiss,
    tournaments.round_robin,
    growth.queries,
    history.records,
    growth.periods,
    annulling.annul,
    bots.strength,
    backgammon.backgammon_levels,
    backgammon.backgammon_late,
    backgammon.backgammon_cubeless,
    levels.card_levels,
    levels.othello_levels,
    levels.othello_late,
    analysis.backgammon_analysis,
    analysis.othello_endings,
    analysis.othello_estimates,
    openings.openings_counting,
    openings.openings_growth,
]
BY_NAME = {each.__name__: [each] for each in WAITS + OTHERS} | {"waits": WAITS}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BY_NAME))
parser.add_argument("--rounds", type=int, default=3, help="of which the median counts (3)")
parser.add_argument(
    "--only", action="append", choices=SETUPS, help="a server for rush and speed to measure"
)
arguments = parser.parse_args()
if unknown := set(arguments.names) - set(BY_NAME):
    parser.error(f"there is no benchmark {unknown.pop()}")
if arguments.rounds < 1:
    parser.error("--rounds must be 1 or more")

missed = 0
for benchmark in [each for name in arguments.names for each in BY_NAME[name]] or WAITS + OTHERS:
    print(f"\n`{benchmark.__name__}`: {benchmark.__doc__}", flush=True)
    with closing(Bench(arguments.rounds, arguments.only or SETUPS)) as bench:
        benchmark(bench)
    missed += bench.missed
sys.exit(missed > 0)
