"""Waits for each of a table's scheduled actions to fall due, and carries it out."""

from collections.abc import Awaitable, Callable, Iterable
from functools import partial
from typing import Any

import structlog
import trio

from engines import referee
from engines.contract import Game, Timer
from engines.values import Command, Decision
from service.base import AdjournError
from service.games._actions import (
    CrashGrace,
    Deadline,
    Removal,
    ScheduledAction,
    clock_action,
    scheduled_actions,
)
from service.games._game import MOVED_ON, LiveGame
from service.games._presence import confirm_absence

log = structlog.get_logger()


class Scheduler:
    __slots__ = ("_limits", "_table", "_waits")

    def __init__(self, table: LiveGame) -> None:
        self._table = table
        self._waits: dict[ScheduledAction, trio.CancelScope] = {}
        self._limits: dict[Command, float] = {}
        """It has the time by which the rules' timer must fall due, however often it restarts."""

    def review(self) -> None:
        """The wait for an action that was due already goes on."""
        table = self._table
        due = _due(table)
        table.watch_moves = _moves_change_actions(table)
        for action in self._waits.keys() - due:
            self._waits.pop(action).cancel()
        self._limits = {
            action.command: self._limits.get(action.command, trio.current_time() + action.limit)
            for action in due
            if isinstance(action, Timer) and action.limit is not None
        }
        for action in _in_order(due - self._waits.keys()):
            scope = self._waits[action] = trio.CancelScope()
            table.context.nursery.start_soon(self._see_to, action, self._time_of(action), scope)

    def _time_of(self, action: ScheduledAction) -> float:
        """What a player can lose by goes by the uptime; the rest by Trio's clock."""
        if isinstance(action, Removal | CrashGrace):
            return self._table.context.uptime.seconds() + action.seconds
        if isinstance(action, Deadline):
            return self._table.context.uptime.seconds() + self._table.stopwatch.left()
        due = trio.current_time() + action.seconds
        return min(due, self._limits.get(action.command, due)) if isinstance(action, Timer) else due

    async def _see_to(self, action: ScheduledAction, time: float, scope: trio.CancelScope) -> None:
        table, uptime = self._table, self._table.context.uptime
        with scope:
            if isinstance(action, Timer):
                await trio.sleep_until(time)
            elif isinstance(action, Deadline) or action.seconds:
                await uptime.wait_until(time)
            while (
                isinstance(action, Deadline) and not scope.cancel_called and table.stopwatch.left()
            ):
                await uptime.wait_until(self._time_of(action))
            await trio.lowlevel.checkpoint_if_cancelled()
            table.pin()
            await _guarded(table, partial(_act, table, action))


def in_background(table: LiveGame, job: Callable[[], Awaitable[object]]) -> None:
    """The table stays in memory until the job is done."""
    table.pin()
    table.context.nursery.start_soon(_guarded, table, job)


async def free_vacant_seats(table: LiveGame) -> None:
    """Unseat those who have left the lobby, without waiting for a clock. The lock must be held."""
    if not table.journal.game.table.started:
        for action in _in_order(_due(table)):
            if isinstance(action, Removal) and not action.seconds:
                await _carry_out(table, action)


def _due(table: LiveGame) -> set[ScheduledAction]:
    context, journal, presences = table.context, table.journal, table.viewers.presences
    if table.unloaded or context.stopping:
        return set()
    due = scheduled_actions(journal, presences, context.settings)
    own_server = context.coordination.server_id
    if timed := clock_action(journal, table.stopwatch, presences, context.settings, own_server):
        due.add(timed)
    return due


def _in_order(due: set[ScheduledAction]) -> Iterable[ScheduledAction]:
    """A set's order differs between processes, and a simulated run must replay in any."""
    return sorted(due, key=repr) if len(due) > 1 else due


def _moves_change_actions(table: LiveGame) -> bool:
    game = table.journal.game
    everyone_here = table.viewers.present.issuperset(game.table.remaining)
    return bool(table.rules.timer or game.clock or not everyone_here)


async def _guarded(pinned: LiveGame, job: Callable[[], Awaitable[object]]) -> None:
    """A job that fails costs its own table, not the server."""
    try:
        await job()
    except AdjournError as error:
        log.warning("table unloaded", game=pinned.journal.game_id, reason=str(error))
        pinned.lose()
    except Exception:
        log.exception("table unloaded", game=pinned.journal.game_id)
        pinned.lose()
    finally:
        pinned.unpin()


async def _act(table: LiveGame, action: ScheduledAction) -> None:
    if isinstance(action, CrashGrace):
        table.stopwatch.stop_awaiting(action.seat)
        table.on_change()
    else:
        async with table.lock:
            if table.context.database.shared:
                # Players may have come or gone on another server, and the hint been lost.
                await table.reload()
            await _carry_out(table, action)


async def _carry_out(table: LiveGame, action: Removal | Timer | Deadline) -> None:
    context, check = table.context, None
    if isinstance(action, Removal) and context.database.shared:
        absence = table.journal.game_id, action.seat, action.presence
        own_server = context.coordination.server_id
        check = partial(confirm_absence, *absence, own_server, context.clock())
    await table.commit(partial(_decide, table, action), also=lambda events: check)


def _decide(table: LiveGame, action: Removal | Timer | Deadline, game: Game[Any]) -> Decision:
    if action not in _due(table):
        return MOVED_ON
    if isinstance(action, Timer):
        return table.judge(action.seat, action.command, None, game)
    if isinstance(action, Deadline):
        return referee.run_out(table.rules, game, table.stopwatch.first_out(), table.context.rng)
    return referee.leave(table.rules, game, action.seat, action.exit, table.context.rng)
