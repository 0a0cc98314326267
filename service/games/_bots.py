"""Bots' moves, hints and drafts, which worker processes work out."""

import time
from functools import partial
from random import Random
from typing import Any

import trio

from engines.contract import AnyRules, Game, Preview
from engines.levels import bot_for
from engines.values import Command, Refusal, Seat
from service.kernel import Busy, Context

_RETRY_SECONDS = 1.0
_THINKING_SECONDS = 1.5
"""The wait for a worker counts too, so a busy server's bots get weaker and not slower."""


async def choose_bot_move(
    context: Context, rules: AnyRules, game: Game[Any]
) -> tuple[Seat, Command] | None:
    """Chooses for the first bot that has something to do.

    Do not hold the table's lock meanwhile.
    """
    table, level = game.table, game.table.terms.level
    bot = bot_for(rules, level, partial(_seconds_until, time.monotonic() + _THINKING_SECONDS))
    for seat in (each for each in table.remaining if table.seats[each].bot):
        choose = partial(bot, rules.view(game, seat), _chance(context))
        while True:
            try:
                # Each level is a kind of job, so that a quick one never queues behind a slow one.
                command = await context.thinkers.run(choose, (rules.kind, "move", level))
                break
            except Busy:
                await trio.sleep(_RETRY_SECONDS)
        if command:
            return seat, command
    return None


async def give_hint(context: Context, rules: AnyRules, view: Any) -> Command | None:
    """Raises WorkerFailed."""
    if rules.hint is None:
        return None
    advise = partial(rules.hint, view, _chance(context))
    return await context.thinkers.run(advise, (rules.kind, "hint"))


async def preview_draft(
    context: Context, rules: AnyRules, view: Any, draft: Command | None
) -> Preview[Any] | Refusal:
    """Raises WorkerFailed."""
    assert rules.preview is not None
    return await context.thinkers.run(partial(rules.preview, view, draft), (rules.kind, "draft"))


def _seconds_until(deadline: float) -> float:
    """Unlike Trio's clock, this one is the same in every process."""
    return deadline - time.monotonic()


def _chance(context: Context) -> Random:
    """The server's own generator cannot be sent to another process."""
    return Random(context.rng.getrandbits(128))
