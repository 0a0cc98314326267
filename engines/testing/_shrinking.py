"""Looks for a shorter story with the same fault, for a bounded number of steps."""

from collections.abc import Iterator
from random import Random

import attrs

from engines.testing._story import Setup, Story, play

_MOST_STEPS = 3000
_MOST_VAIN_TRIES = 200


def shortest(setup: Setup, story: Story) -> Story:
    assert story.fault is not None
    kind, budget, rng = story.fault.kind, _MOST_STEPS, Random(0)
    while True:
        for simpler, steps in _candidates(setup, story.steps, rng):
            tried = play(simpler, steps, thorough=True)
            budget -= len(tried.steps) + 1
            if tried.fault and tried.fault.kind == kind:
                setup, story = simpler, tried
                break
            if budget <= 0:
                return story
        else:
            return story


def _candidates(setup: Setup, steps: list[int], rng: Random) -> Iterator[tuple[Setup, list[int]]]:
    """Each has fewer steps, or fewer players."""
    if setup.players > setup.rules.min_seats:
        yield attrs.evolve(setup, players=setup.players - 1), steps
    if len(steps) < 2:
        return
    yield setup, steps[:-1]
    size = len(steps) // 2
    while size:
        for start in range(len(steps) - 1 - size, -1, -size):
            yield setup, steps[:start] + steps[start + size :]
        size //= 2
    # Where no step can be spared, other moves may still lead there sooner.
    for _ in range(_MOST_VAIN_TRIES):
        changed = [rng.getrandbits(32) if rng.random() < 0.3 else step for step in steps]
        del changed[rng.randrange(len(changed))]
        yield setup, changed
