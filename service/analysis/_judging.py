"""The job that analyses a game, a few seconds at a time.

Each stretch is stored, so a restart loses little. The job then goes behind the others that are
due, so a long match holds up no short game.
"""

import time
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import attrs
import orjson
import structlog
from sqlalchemy import Connection, select, update

from engines import _analysis
from engines._judgement import Judgement
from engines.values import GameId
from service.analysis._reading import AnalysisStatus
from service.analysis._tables import analyses, judgements
from service.base import StorageError
from service.games import StoredEvent, command_to_json, decode, read_game
from service.history import HostedGames
from service.kernel import Context, Job, JobKind, QueryRunner, Transaction, Workers, schedule

ANALYSE = JobKind("analyse", at_once=1)
STRETCH_SECONDS = 3.0
MOST_ATTEMPTS = 5
"""After so many failures in a row, the analysis has failed, and may be asked for again."""
_NICENESS = 15

log = structlog.get_logger()


class Stretch(NamedTuple):
    judged: list[tuple[int, str]]
    """These are each decision's version, and its judgement as JSON."""
    through: int


class Analyser:
    """It has a process of its own, of low priority, so that no bot waits for it."""

    def __init__(self, context: Context, hosted: HostedGames) -> None:
        self._context, self._hosted = context, hosted
        processes = min(context.settings.workers.processes, 1)
        self.workers = Workers("analysis", processes, len(hosted), context.thinking, _NICENESS)
        # Without a process it shares the bots' thread, and gives that up after each decision.
        self._seconds = STRETCH_SECONDS if processes else 0.0

    async def go_on(self, kind: str, job: Job) -> None:
        context, game = self._context, GameId(int(job.key))
        try:
            after, rows = await context.part(QueryRunner).threads.run(partial(_read, game))
            if not rows:
                return
            judge = partial(judge_a_stretch, self._hosted, kind, rows, after, self._seconds)
            stretch = await self.workers.run(judge, ANALYSE)
        except StorageError:
            raise
        except Exception:
            if context.stopping or job.attempts + 1 < MOST_ATTEMPTS:
                raise
            log.exception("an analysis failed", game=game)
            await context.writer.run(partial(_give_up, job, game))
        else:
            await context.writer.run(partial(_store, job, game, stretch, len(rows)))


def judge_a_stretch(
    hosted: HostedGames, kind: str, rows: Sequence[StoredEvent], after: int, seconds: float
) -> Stretch:
    events = [decode(hosted[kind].codec, row) for row in rows]
    judged, deadline = [], time.monotonic() + seconds
    for version, judgement in _analysis.judgements(hosted[kind].rules, events, after):
        judged.append((version, _as_json(judgement)))
        if time.monotonic() >= deadline:
            return Stretch(judged, version)
    return Stretch(judged, len(events))


def _as_json(judgement: Judgement) -> str:
    moves = {"played": command_to_json(judgement.played), "best": command_to_json(judgement.best)}
    return orjson.dumps(attrs.asdict(judgement, recurse=False) | moves).decode()


def _read(game: GameId, connection: Connection) -> tuple[int, list[StoredEvent]]:
    """An import brings the job without its analysis, and there is then nothing to judge."""
    waiting = select(analyses.c.judged).filter_by(game_id=game, status=AnalysisStatus.WAITING.value)
    after = connection.scalar(waiting)
    return (0, []) if after is None else (after, read_game(connection, game))


def _store(job: Job, game: GameId, stretch: Stretch, events: int, connection: Connection) -> None:
    job.finish(connection)
    rows = [(game, *each) for each in stretch.judged]
    Transaction.of(connection).database.insert_many(connection, judgements, rows)
    status = AnalysisStatus.DONE if stretch.through == events else AnalysisStatus.WAITING
    progress = update(analyses).values(judged=stretch.through, status=status.value)
    connection.execute(progress.filter_by(game_id=game))
    if status is AnalysisStatus.WAITING:
        schedule(connection, job.kind, game)


def _give_up(job: Job, game: GameId, connection: Connection) -> None:
    job.finish(connection)
    failed = update(analyses).values(status=AnalysisStatus.FAILED.value)
    connection.execute(failed.filter_by(game_id=game))
