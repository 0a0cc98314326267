"""Finds the legal play that a written move stands for."""

from collections.abc import Sequence

from engines.backgammon import board
from engines.backgammon.board import BAR, OFF, Dice, Position, Steps
from engines.backgammon.notation import Hop
from engines.values import Refusal

BACKWARDS = Refusal("Checkers move from higher points to lower ones, in your own numbering.")
NO_CHECKER = Refusal("You have no checker there to move.")
BAR_FIRST = Refusal("Checkers on the bar must enter first.")
MUST_MOVE = Refusal("You have a legal move, so you must play.")
CANNOT_MOVE = Refusal("You have no legal move with this roll, so send an empty move.")
NAME_THE_STOP = Refusal("Both routes hit a checker, so the stop must be named.")
ILLEGAL = Refusal(
    "That is not a legal play of the roll. Use as many dice as you can, or else the larger one."
)


def resolve(position: Position, dice: Dice, hops: Sequence[Hop]) -> Steps | Refusal:
    """A move is legal if some legal play of the roll reaches the same position."""
    if not all(OFF <= to < origin <= BAR for origin, to in hops):
        return BACKWARDS
    if plain := _as_written(position, dice, hops):
        return plain
    mover = list(position.mover)
    for origin, to in hops:
        mover[origin] -= 1
        mover[to] += 1
    if min(mover) < 0:
        return NO_CHECKER
    plays = board.legal_plays(position, dice)
    named = {to for _, to in hops if to != OFF and position.other[BAR - to] == 1}
    # A hop of several dice may hit on its way without saying so.
    passed = {p for a, b in hops if a - b not in dice or b == OFF for p in range(b + 1, a)}
    routes = {
        hits: steps
        for reached, steps in plays.items()
        if list(reached.mover) == mover
        and named <= (hits := frozenset(step.to for step in steps if step.hit)) <= named | passed
    }
    if (steps := routes.get(frozenset(named))) is not None:
        return steps
    if routes:
        return next(iter(routes.values())) if len(routes) == 1 else NAME_THE_STOP
    return _why_not(position, plays, hops, mover)


def _as_written(position: Position, dice: Dice, hops: Sequence[Hop]) -> Steps:
    """The usual case needs no search: every die is played, one a hop, in a workable order."""
    for order in board.dice_orders(dice):
        reached, steps = position, []
        for (origin, to), die in zip(hops, order, strict=False):
            if (step := board.step_from(reached, origin, die)) is None or step.to != to:
                break
            reached = board.after(reached, step)
            steps.append(step)
        if len(steps) == len(order) == len(hops):
            return tuple(steps)
    return ()


def _why_not(
    position: Position, plays: dict[Position, Steps], hops: Sequence[Hop], mover: list[int]
) -> Refusal:
    if position in plays:
        return CANNOT_MOVE
    if not hops:
        return MUST_MOVE
    return BAR_FIRST if mover[BAR] and any(origin != BAR for origin, _ in hops) else ILLEGAL
