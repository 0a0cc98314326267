"""What a game is owed with nobody there: bots' turns, slow deadlines and slow tables' timers."""

from collections.abc import Iterator, Sequence
from functools import partial
from typing import Any

import structlog
from sqlalchemy import ColumnElement, Connection, Text, cast, false, func, select, true

from engines import referee
from engines.contract import Game
from engines.values import Decision, GameId
from service.base import DamagedGame
from service.games._bots import choose_bot_move
from service.games._game import MOVED_ON, LiveGame
from service.games._log import GameAppend
from service.games._registry import LiveGames
from service.games._seats import STILL_SEATED
from service.games._tables import seats, turns
from service.kernel import (
    Database,
    Job,
    JobKind,
    RetryLater,
    Transaction,
    cancel_job,
    jobs,
    schedule,
    uptime_in,
)

BOT_TURN = JobKind("bot", at_once=200)
DEADLINE = JobKind("deadline", at_once=200, charges=True)
TIMER = JobKind("timer", charges=True)

_DAMAGE_SECONDS = 86_400.0

log = structlog.get_logger()


def schedule_owed(
    database: Database, connection: Connection, appends: Sequence[GameAppend]
) -> None:
    """Each append replaces or cancels its game's jobs, and so finishes the one that caused it."""
    for append in appends:
        table = append.table
        if table.has_bots:
            if table.over:
                cancel_job(connection, BOT_TURN.of(table.kind), append.id)
            else:
                delay = Transaction.of(connection).runtime.settings.bots.delay
                schedule(connection, BOT_TURN.of(table.kind), append.id, after=delay)
        if table.terms.slow:
            _follow_slow_clock(connection, append)
            _follow_timer(connection, append)


def handle_jobs(games: LiveGames) -> None:
    for kind in games.hosted:
        for owed, act in (BOT_TURN, _move_a_bot), (DEADLINE, _flag), (TIMER, _ring):
            games.context.jobs.handle(owed.of(kind), partial(with_game, games, kind, act))


def restore_jobs(database: Database, connection: Connection) -> None:
    """An export of an earlier release has none."""
    for kind, game_id, deadline in connection.execute(_UNENFORCED).all():
        schedule(connection, DEADLINE.of(kind), game_id, due=deadline)
    people = select(seats.c.game_id).where(STILL_SEATED, seats.c.bot == false())
    with_bots = select(seats.c.kind, seats.c.game_id).where(STILL_SEATED, seats.c.bot == true())
    with_bots = with_bots.where(seats.c.game_id.in_(people), _lacks(BOT_TURN, seats))
    for kind, game_id in connection.execute(with_bots.distinct()).all():
        schedule(connection, BOT_TURN.of(kind), game_id)


def missing_jobs(stored: Connection, rebuilt: Connection) -> Iterator[str]:
    for _, game_id, _ in stored.execute(_UNENFORCED):
        yield f"jobs: the deadline of game {game_id} is missing"


def _lacks(owed: JobKind, table: Any) -> ColumnElement[bool]:
    kind, key = f"{owed.name}:" + table.c.kind, cast(table.c.game_id, Text)
    return ~select(jobs).where(jobs.c.kind == kind, jobs.c.key == key).exists()


_UNENFORCED = (
    select(turns.c.kind, turns.c.game_id, func.min(turns.c.deadline))
    .where(_lacks(DEADLINE, turns))
    .group_by(turns.c.kind, turns.c.game_id)
)


def _follow_slow_clock(connection: Connection, append: GameAppend) -> None:
    owed, turn = DEADLINE.of(append.table.kind), append.slow_turn
    if turn and turn.clock.deadline is not None and not append.table.over:
        schedule(connection, owed, append.id, due=turn.clock.deadline)
    elif turn or append.table.over:
        cancel_job(connection, owed, append.id)


def _follow_timer(connection: Connection, append: GameAppend) -> None:
    """The job's payload is the uptime past which restarts put it off no further."""
    owed, (before, timer) = TIMER.of(append.table.kind), append.timers()
    if timer is None:
        if before is not None or append.table.over:
            cancel_job(connection, owed, append.id)
    elif timer != before:
        now, last = uptime_in(connection), None
        if timer.limit is not None:
            if before is not None and before.command == timer.command:
                held = select(jobs.c.payload).filter_by(kind=owed.name, key=str(append.id))
                last = connection.scalar(held)
            last = int(last) if last and last.isdecimal() else now + round(timer.limit * 1000)
        due = now + round(timer.seconds * 1000)
        schedule(connection, owed, append.id, due=min(due, last or due), payload=last)


async def with_game(games: LiveGames, kind: str, act: Any, job: Job) -> None:
    try:
        async with games.pinned(kind, GameId(int(job.key))) as table:
            if table is not None and not table.journal.game.table.over:
                await act(table, job)
    except DamagedGame as damage:
        log.error("a game is damaged", reason=str(damage))
        raise RetryLater(_DAMAGE_SECONDS) from None


async def _move_a_bot(table: LiveGame, job: Job) -> None:
    """The lock is not held while the bot thinks. A move in that time schedules its turn anew."""
    version = table.journal.version
    if chosen := await choose_bot_move(table.context, table.rules, table.journal.game):
        refusal = await table.command(partial(table.judge, *chosen, version), job.finish)
        if refusal not in (None, MOVED_ON):
            log.error("a bot's move was refused", game=table.journal.game_id)


async def _flag(table: LiveGame, job: Job) -> None:
    await table.command(partial(flag_if_out_of_time, table), job.finish)


def flag_if_out_of_time(table: LiveGame, game: Game[Any]) -> Decision:
    if not (seats := table.stopwatch.first_out()):
        return MOVED_ON
    if left := table.stopwatch.left():
        raise RetryLater(left)
    return referee.run_out(table.rules, game, seats, table.context.rng)


async def _ring(table: LiveGame, job: Job) -> None:
    def decide(game: Game[Any]) -> Decision:
        timer = table.rules.timer(game) if table.rules.timer and not game.table.over else None
        return table.judge(timer.seat, timer.command, None, game) if timer else MOVED_ON

    await table.command(decide, job.finish)
