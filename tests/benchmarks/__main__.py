"""`make bench`, or `make bench ARGS="speed disk"` for some. It fails if a target is missed."""

import argparse
import sys
from contextlib import closing

from tests.benchmarks import bots, footprint, growth, throughput
from tests.benchmarks.bench import Bench

BENCHMARKS = [
    throughput.speed,
    throughput.lone_table,
    throughput.games,
    throughput.verify,
    footprint.disk,
    footprint.idle,
    footprint.memory,
    growth.start_up,
    growth.queries,
    bots.strength,
]
BY_NAME = {benchmark.__name__: benchmark for benchmark in BENCHMARKS}

parser = argparse.ArgumentParser(description=__doc__)
parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join(BY_NAME))
names = parser.parse_args().names
if unknown := set(names) - set(BY_NAME):
    parser.error(f"there is no benchmark {unknown.pop()}")

missed = 0
for name in names or BY_NAME:
    print(f"\n{name}: {BY_NAME[name].__doc__}", flush=True)
    with closing(Bench()) as bench:
        BY_NAME[name](bench)
    missed += bench.missed
sys.exit(missed > 0)
