"""The analysts against outside judges."""

import os
import time
from itertools import islice
from pathlib import Path
from statistics import correlation, mean

from adapters.backgammon._mat import match_file
from engines import referee
from engines._analysis import judgements, performance
from engines.backgammon import BACKGAMMON
from engines.backgammon.model import BLACK, WHITE
from engines.othello import OTHELLO
from engines.othello._analyst import DEPTH
from engines.othello._solver import Solver
from engines.othello.board import playable, square_name, squares
from tests.benchmarks.backgammon import judged
from tests.benchmarks.openings import othello_matches
from tests.engines.backgammon.recorded import recorded_matches


def backgammon_analysis(bench):
    """Each player's error rate in the first ten recorded matches, against GNU Backgammon's."""
    folder = Path(bench.folder)
    for number, (_, match) in enumerate(recorded_matches()[:10], 1):
        (folder / "a.mat").write_text(match_file(match.events, {WHITE: "white", BLACK: "black"}))
        began = time.process_time()
        verdicts = [each for _, each in judgements(BACKGAMMON, match.events)]
        seconds = time.process_time() - began
        for seat, (error, count) in sorted(judged(folder).items()):
            ours, theirs = performance(seat, verdicts, 1000), 1000 * error / count
            figures = {
                "Ours": f"{ours.error_rate:.1f} in {ours.decisions}",
                "GNU's": f"{theirs:.1f} in {count}",
                "CPU": f"{seconds:.0f} s",
            }
            label = f"Match {number}, {BACKGAMMON.colours[seat]}"
            bench.judge(label, abs(ours.error_rate - theirs), figures, most=2)


def othello_endings(bench):
    """The value of every legal move in the FFO endgames of the `.obf` file that $FFO names."""
    if "FFO" not in os.environ:
        bench.say("Left out: set FFO to the path of Edax's `fforum-1-19.obf`.")
        return
    for number, line in enumerate(Path(os.environ["FFO"]).read_text().splitlines(), 1):
        position, *answers = line.rstrip("; ").split("; ")
        cells, mover = position.split()
        own, other = (
            sum(1 << square for square, cell in enumerate(cells) if cell == disc)
            for disc in ("XO" if mover == "X" else "OX")
        )
        known = {name.lower(): int(value) for name, value in (a.split(":") for a in answers)}
        solver, empty, began = Solver(), cells.count("-"), time.process_time()
        best, most = solver.better(own, other, -65, empty)
        figures = {"Empty": empty, "CPU for the best": f"{time.process_time() - began:.1f} s"}
        wrong = not known[square_name(best)] == most == max(known.values())
        for square in squares(playable(own, other)):
            wrong += solver.value_of(own, other, square, empty) != known[square_name(square)]
        bench.judge(f"FFO {number}, wrong of {len(known)} moves", wrong, figures, most=0)


def othello_estimates(bench):
    """Every move's estimated loss against its exact one, at 14 empty squares of 40 real games."""
    pairs, games = [], othello_matches()
    for match in islice(games, 0, 2000, 50):
        play = referee.replay(OTHELLO, match.events[: 4 + 46]).play
        if play.to_move is not None and (play.discs[0] | play.discs[1]).bit_count() == 50:
            own, other, solver = play.discs[play.to_move], play.discs[1 - play.to_move], Solver()
            moves = squares(playable(own, other))
            values = [
                [solver.value_of(own, other, m, depth) for m in moves] for depth in (14, DEPTH)
            ]
            pairs += zip(*([max(each) - value for value in each] for each in values), strict=True)
    figures = {"Moves": len(pairs), "Discs apart": f"{mean(abs(a - b) for a, b in pairs):.1f}"}
    bench.judge("Correlation", correlation(*zip(*pairs, strict=True)), figures, least=0.6)
