"""How well the computer plays backgammon. It needs GNU Backgammon and the `backgammon` extra."""

import re
import time
from collections import defaultdict
from itertools import combinations_with_replacement
from pathlib import Path

import attrs

from adapters.backgammon._mat import match_file
from engines.backgammon import BACKGAMMON
from engines.backgammon._cubeless import match_chance
from engines.backgammon.model import BLACK, WHITE, Options, SetWon
from engines.levels import bot_for
from tests.benchmarks.levels import wilson_interval
from tests.engines.playing import Match
from tests.harness.gnubg import gnubg

NAMES = {None: "the default", 1: "level 1", 2: "level 2", 3: "level 3"}
CONTESTS = [(3, 2, 24, 6), (2, 1, 40, 0), (2, None, 40, 0), (None, 1, 60, 4)]
"""The better level, the worse, how many matches they play, and how many of those are analysed."""
MOST_ERROR = {3: 10, 2: 35, None: 80, 1: 150}
WITHOUT_THE_CUBE = (
    "set matchequitytable cubeless.xml",
    "set analysis cube off",
    "set analysis chequerplay evaluation cubeful off",
)


def play(levels, options, seed, seconds, time_left=None):
    """`levels` is by seat, with None for the default bot."""
    match = Match(BACKGAMMON, options=options, seed=seed)
    while (seat := match.game.play.turn) is not None:
        began = time.process_time()
        command = bot_for(BACKGAMMON, levels[seat], time_left)(match.view(seat), match.rng)
        seconds[levels[seat]].append(time.process_time() - began)
        match.play(seat, command)
    return match


def judged(folder, *settings):
    """By seat, the points of error in `a.mat` and the number of decisions, by GNU Backgammon."""
    analyse = ("import mat a.mat", "analyse match", "show statistics match")
    said = gnubg(folder, "set threads 1", "set analysis luck off", *settings, *analyse)
    columns = re.search(r"Player +(white|black) +(white|black)", said).groups()
    totals = re.findall(r"Error total EMG \(MWC\) +(\S+) +\(.*?\) +(\S+)", said)[-1]
    counts = re.findall(r"(?:Unforced moves|actual cube decisions) +(\d+) +(\d+)", said)
    return {
        BACKGAMMON.colours.index(colour): (
            abs(float(totals[column])),
            sum(int(each[column]) for each in counts),
        )
        for column, colour in enumerate(columns)
    }


def error_rates(matches, folder):
    """Millipoints for each unforced move and close cube decision, by level."""
    lost, decisions = defaultdict(float), defaultdict(int)
    for levels, match in matches:
        (folder / "a.mat").write_text(match_file(match.events, {WHITE: "white", BLACK: "black"}))
        for seat, (error, count) in judged(folder).items():
            lost[levels[seat]] += error
            decisions[levels[seat]] += count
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


def backgammon_cubeless(bench):
    """Level 3 plays itself without the cube, from every score of a match to 5."""
    folder = Path(bench.folder)
    (folder / "cubeless.xml").write_text(_cubeless_table())
    for needs in combinations_with_replacement(range(1, 6), 2):
        lost = decisions = 0
        for seed in range(bench.rounds):
            (folder / "a.mat").write_text(_one_set(needs, f"{needs} {seed}"))
            for error, count in judged(folder, *WITHOUT_THE_CUBE).values():
                lost, decisions = lost + error, decisions + count
        label = "Needing {} and {}, millipoints of error".format(*needs)
        bench.judge(label, 1000 * lost / decisions, {"Moves": decisions}, most=MOST_ERROR[3])


def _one_set(needs, seed):
    """The match file of a set that begins with white and black needing so many points."""
    match, score = Match(BACKGAMMON, options=Options(5), seed=seed), [5 - n for n in needs]
    match.game = attrs.evolve(match.game, play=attrs.evolve(match.game.play, score=tuple(score)))
    while not (won := [n for n, event in enumerate(match.events) if isinstance(event, SetWon)]):
        seat = match.game.play.turn
        match.play(seat, bot_for(BACKGAMMON, 3)(match.view(seat), match.rng))
    text = match_file(match.events[: won[0] + 1], {WHITE: "white", BLACK: "black"})
    return re.sub(r" : 0", lambda _: f" : {score.pop(0)}", text)


def _cubeless_table():
    """GNU Backgammon's own match equity tables all assume the cube."""

    def row(chances):
        return "<row>{}</row>".format("".join(f"<me>{chance:.6f}</me>" for chance in chances))

    needs = range(1, 16)
    before = "".join(row(match_chance(we, they) for they in needs) for we in needs)
    after = row(match_chance(we, 1) for we in needs)
    return f"""<?xml version="1.0"?>
        <met><info><name>Cubeless</name><description>-</description><length>15</length></info>
        <pre-crawford-table type="explicit">{before}</pre-crawford-table>
        <post-crawford-table type="explicit" player="both">{after}</post-crawford-table></met>"""
