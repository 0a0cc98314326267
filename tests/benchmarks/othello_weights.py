"""Prints `WEIGHTS` for engines/othello/_estimate.py. It needs NumPy.

Level 2 plays itself, with a random move now and then. The last positions are solved. Each earlier
one is valued by short searches that end in a least-squares fit to those after it. `WEIGHTS` is a
fit to all of these values.
"""

from collections import defaultdict

import numpy as np

from engines.othello import OTHELLO, _estimate, board
from engines.othello._estimate import STAGES, WEIGHTS, blend, features
from engines.othello._solver import Solver
from tests.engines.playing import Match

GAMES = 800
DEPTHS = (1, 2)
"""Either alone would come to favour whoever is to move."""


def positions():
    """By the number of empty squares, and each from the side to move."""
    found = defaultdict(list)
    for seed in range(GAMES):
        match = Match(OTHELLO, seed=seed)
        while (seat := match.game.play.to_move) is not None:
            own, other = match.view(seat).sides()
            found[64 - (own | other).bit_count()].append((own, other))
            match.step(() if match.rng.random() < 0.15 else (seat,))
    return found


def fit(rows, values):
    """The ridge keeps small the weights of what seldom happens, such as early corners."""
    return np.linalg.solve(rows.T @ rows + 3 * np.eye(rows.shape[1]), rows.T @ values)


def main():
    found, all_rows, all_values = positions(), [], []
    for empty in range(STAGES[0], 61):
        depths = [empty] if empty < STAGES[0] + max(DEPTHS) else DEPTHS
        values = [
            np.mean([Solver().better(*position, -65, depth)[1] for depth in depths])
            for position in found[empty]
        ]
        rows = np.array([features(*each, board.playable(*each)) for each in found[empty]])
        _estimate._BY_EMPTY[empty] = fit(rows, values).tolist()
        all_rows.append(np.einsum("nf,s->nfs", rows, blend(empty)).reshape(len(rows), -1))
        all_values += values
    weights = fit(np.concatenate(all_rows), all_values).reshape(-1, len(STAGES))
    for name, row in zip(WEIGHTS, weights, strict=True):
        print(f'    "{name}": {tuple(round(float(each), 2) for each in row)},')


if __name__ == "__main__":
    main()
