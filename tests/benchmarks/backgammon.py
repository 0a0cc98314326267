"""How well the computer plays backgammon. It needs GNU Backgammon and the `backgammon` extra."""

import re
import time
from collections import defaultdict
from pathlib import Path

from adapters.backgammon._mat import match_file
from engines.backgammon import BACKGAMMON
from engines.backgammon.model import BLACK, WHITE, Options
from engines.levels import bot_for
from tests.benchmarks.levels import wilson_interval
from tests.engines.playing import Match
from tests.harness.gnubg import gnubg

NAMES = {None: "the default", 1: "level 1", 2: "level 2", 3: "level 3"}
CONTESTS = [(3, 2, 24, 6), (2, 1, 40, 0), (2, None, 40, 0), (None, 1, 60, 4)]
"""The better level, the worse, how many matches they play, and how many of those are analysed."""
MOST_ERROR = {3: 10, 2: 35, None: 80, 1: 150}


def play(levels, options, seed, seconds, time_left=None):
    """`levels` is by seat, with None for the default bot."""
    match = Match(BACKGAMMON, options=options, seed=seed)
    while (seat := match.game.play.turn) is not None:
        began = time.process_time()
        command = bot_for(BACKGAMMON, levels[seat], time_left)(match.view(seat), match.rng)
        seconds[levels[seat]].append(time.process_time() - began)
        match.play(seat, command)
    return match


def error_rates(matches, folder):
    """Millipoints for each unforced move and close cube decision, by level."""
    lost, decisions = defaultdict(float), defaultdict(int)
    for levels, match in matches:
        (folder / "a.mat").write_text(match_file(match.events, {WHITE: "white", BLACK: "black"}))
        said = gnubg(
            folder, "set threads 1", "import mat a.mat", "analyse match", "show statistics match"
        )
        columns = re.search(r"Player +(white|black) +(white|black)", said).groups()
        totals = re.findall(r"Error total EMG \(MWC\) +(\S+) +\(.*?\) +(\S+)", said)[-1]
        counts = re.findall(r"(?:Unforced moves|actual cube decisions) +(\d+) +(\d+)", said)
        for column, colour in enumerate(columns):
            level = levels[BACKGAMMON.colours.index(colour)]
            lost[level] += abs(float(totals[column]))
            decisions[level] += sum(int(each[column]) for each in counts)
    return {level: (1000 * lost[level] / decisions[level], decisions[level]) for level in lost}


def backgammon_levels(bench):
    """Seeded matches to 5 with the cube, from both seats in turn. GNU Backgammon judges some."""
    seconds = defaultdict(list)
    for better, worse, count, analysed in CONTESTS:
        matches = []
        for seed in range(count):
            levels = (worse, better) if seed % 2 else (better, worse)
            matches.append((levels, play(levels, Options(5, cube=True), seed, seconds)))
        wins = sum(levels[match.table.ending.winners[0]] == better for levels, match in matches)
        label = f"{NAMES[better]} against {NAMES[worse]}, % of {count}"
        interval = "{:.0%} to {:.0%}".format(*wilson_interval(wins, count))
        bench.judge(label, 100 * wins / count, {"Interval": interval}, least=55)
        for level, (rate, decisions) in error_rates(matches[:analysed], Path(bench.folder)).items():
            label = f"{NAMES[level]}, millipoints of error in {decisions} decisions"
            bench.judge(label, rate, most=MOST_ERROR[level])
    for level, times in seconds.items():
        bench.judge(f"{NAMES[level]}, CPU seconds of the slowest answer", max(times), most=2.5)


def backgammon_late(bench):
    """As level 3 plays on a server that is too busy to give it any time."""
    seconds = defaultdict(list)
    matches = [((3, 3), play((3, 3), Options(5, cube=True), n, seconds, lambda: 0)) for n in (0, 1)]
    rate, decisions = error_rates(matches, Path(bench.folder))[3]
    bench.judge(f"Millipoints of error in {decisions} decisions", rate, most=MOST_ERROR[3])
