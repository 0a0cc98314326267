"""Checks a game's rules against what the service relies on, without a server.

def test_the_rules():
    check_game(NIM)
"""

from collections.abc import Iterable
from typing import Any

from engines.contract import AnyRules, Game
from engines.testing._log import CheckedLog, Fault
from engines.testing._shrinking import shortest
from engines.testing._story import Setup, play, random_steps
from engines.values import Event

__all__ = ["check_events", "check_game"]

_MOST_LINES = 60


def check_game(
    rules: AnyRules,
    *,
    games: int = 10,
    seed: int = 0,
    options: object = None,
    players: int | None = None,
    max_steps: int = 10_000,
) -> None:
    """Play random games, with the seeds from `seed` up, and raise AssertionError at a fault.

    The error has the seed, and the shortest story that was found to lead to such a fault.
    `options` is a value of `rules.options`. Unless `players` says, games have every allowed
    number of seats in turn. A game that takes more than `max_steps` is held never to end.
    """
    __tracebackhide__ = True
    if games < 1:
        raise ValueError("games must be at least 1")
    counts = range(rules.min_seats, rules.max_seats + 1)
    if players is not None and players not in counts:
        raise ValueError(f"{rules.title} has from {counts[0]} to {counts[-1]} players")
    for each in range(seed, seed + games):
        chosen = rules.options() if options is None else options
        setup = Setup(rules, chosen, players or counts[each % len(counts)])
        story = play(setup, random_steps(each, max_steps))
        if story.fault is None and not story.over:
            story.fault = Fault("the game does not end", f"It is not over after {max_steps} steps.")
        elif story.fault is not None:
            story = shortest(setup, story)
        if (fault := story.fault) is not None:
            told = "\n".join(_abridged([f"{n:4}. {s}" for n, s in enumerate(story.lines, 1)]))
            message = f"{rules.title}, seed {each}: {fault}\nThe shortest story found:\n{told}"
            raise AssertionError(message) from fault.__cause__


def check_events(rules: AnyRules, events: Iterable[Event]) -> Game[Any]:
    """Check the log of a game that a test has played itself, and return that game.

    Each event must survive JSON and be fit to show to every viewer. Raises AssertionError.
    """
    __tracebackhide__ = True
    log = CheckedLog(rules)
    log.extend(events)
    log.check_replay()
    return log.game


def _abridged(lines: list[str]) -> list[str]:
    half = _MOST_LINES // 2
    if len(lines) <= _MOST_LINES:
        return lines
    return [*lines[:half], f"      ({len(lines) - _MOST_LINES} more steps)", *lines[-half:]]
