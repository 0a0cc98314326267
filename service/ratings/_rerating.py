"""Makes every rating after an annulment what it would have been, while play goes on.

The games are counted anew in memory, and the rows that differ are stored a few at a time. Games
that end meanwhile are rated from rows that may be old, so each of those transactions first holds
further ones back for a moment, counts them too, and stores their rows. Whatever is written is
thus right as of its commit: a crash loses nothing, and two workers at once only waste time.
"""

import gc
from collections import defaultdict
from collections.abc import Collection, Iterable, Iterator, Sequence
from contextlib import closing, contextmanager, suppress
from functools import partial
from itertools import chain
from math import inf
from time import monotonic
from typing import Any, TypeVar

import trio
from sqlalchemy import Connection, Table, bindparam, case, delete, func, select, true, update

from engines.table import Status
from engines.values import PlayerId
from service.base import AdjournError, Conflict, Progress, random_id, tracked
from service.games import Annulment, counted, games, is_rated
from service.kernel import (
    Context,
    Database,
    Job,
    JobKind,
    Superseded,
    Transaction,
    Work,
    Workers,
    cancel_job,
    connect,
    in_batches,
    jobs,
    schedule,
)
from service.ratings._recount import EVERYONE, Changes, Recount, store_changes
from service.ratings._tables import ratings, reratings, standings

T = TypeVar("T")

RERATE = JobKind("rerate", at_once=1)

_ROWS_AT_A_TIME = 400
_HEAD_START_SECONDS = 10.0
"""A command does the work itself, and puts the job off for as long as it lives."""
_ALLOCATIONS_BETWEEN_COLLECTIONS = 20_000
_FEW_GAMES = 2000
"""So many take less time in a thread than a process takes to start."""
_THROUGH = select(func.max(reratings.c.through)).where(
    reratings.c.kind.in_(bindparam("kinds", expanding=True))
)


def owe(database: Database, connection: Connection, appends: Sequence[Any]) -> None:
    """Each annulment starts the work over, from the earliest game that it has to take in."""
    since: dict[tuple[str, PlayerId], int] = {}
    changes: list[Annulment] = [append.state for append in appends]
    for game in (change.game for change in changes if is_rated(change.game.table)):
        first, *others = counted(game.table)
        scope, ended = (game.table.kind, EVERYONE if others else first), game.times.ended or 0
        since[scope] = min(ended, since.get(scope, ended))
    head_start = 0 if Transaction.of(connection).runtime.serves else _HEAD_START_SECONDS
    for (kind, player), at in sorted(since.items()):
        new = database.insert(reratings).values((kind, player, at, 0, token := random_id()))
        earlier = case((reratings.c.since < at, reratings.c.since), else_=at)
        again = {"since": earlier, "token": token}
        key = list(reratings.primary_key)
        connection.execute(new.on_conflict_do_update(index_elements=key, set_=again))
        schedule(connection, RERATE, _key(kind, player), after=head_start)


def counted_through(database: Database, connection: Connection, kinds: Collection[str]) -> int:
    """Returns the time after which games must end if they are rated in this transaction."""
    database.lock_ratings(connection, kinds, alone=False)
    return connection.scalar(_THROUGH, {"kinds": list(kinds)}) or 0


def is_rerating(connection: Connection) -> bool:
    return connection.execute(select(reratings).limit(1)).first() is not None


def missing_jobs(connection: Connection) -> Iterator[str]:
    owed = set(connection.scalars(select(jobs.c.key).filter_by(kind=RERATE.name)))
    for row in connection.execute(select(reratings)).all():
        if _key(row.kind, row.player_id) not in owed:
            yield f"jobs: the re-rating of {row.kind} is missing"


def finish_rerating(database: Database, progress: Progress) -> None:
    """Does all that is owed, for a command."""
    for row in database.read(lambda connection: connection.execute(select(reratings)).all()):
        put_off_at = monotonic()

        def report(stage: str, done: int, total: int, row: Any = row) -> None:
            nonlocal put_off_at
            progress(stage, done, total)
            if monotonic() - put_off_at > _HEAD_START_SECONDS / 4:
                put_off_at, key = monotonic(), _key(row.kind, row.player_id)
                database.write(partial(schedule, kind=RERATE, key=key, after=_HEAD_START_SECONDS))

        rerate(database, row.kind, row.player_id, report)


def handle_jobs(context: Context) -> None:
    threads = trio.CapacityLimiter(1)
    processes = min(context.settings.workers.processes, 1)
    workers = Workers("ratings", processes, 1, threads, longest=inf)

    def stop_with_the_server(*_: object) -> None:
        if context.stopping:
            raise AdjournError("the server is stopping")

    async def handle(job: Job) -> None:
        kind, _, player = job.key.rpartition(":")
        scope = kind, PlayerId(int(player))
        here = partial(rerate, context.database, *scope, stop_with_the_server)
        in_thread = partial(trio.to_thread.run_sync, here, limiter=threads)
        if await context.reader.run(partial(_has_few_games, kind)):
            await in_thread()
        else:
            await workers.run(partial(_rerate_at, context.settings.db, *scope), kind, in_thread)

    context.jobs.handle(RERATE, handle)
    context.nursery.start_soon(workers.serve)


def rerate(database: Database, kind: str, player: PlayerId, progress: Progress) -> None:
    owed = select(reratings).filter_by(kind=kind, player_id=player)
    while row := database.read(lambda connection: connection.execute(owed).first()):
        with suppress(Superseded, Conflict), _rare_collections():
            _Attempt(database, row).run(progress)


class _Attempt:
    def __init__(self, database: Database, owed: Any) -> None:
        self._database, self._owed = database, owed
        self._recount = Recount(owed.kind, owed.player_id)
        self._this = [reratings.c[n] == owed._mapping[n] for n in ("kind", "player_id", "token")]
        self._kept_fresh = defaultdict[Table, set[tuple[Any, ...]]](set)
        """These rows follow from games that ended meanwhile, and `_store` alone writes them."""
        self._through = select(reratings.c.through).where(*self._this).with_for_update()
        self._last_end = _finished(owed.kind, func.max(games.c.ended_at))

    def run(self, progress: Progress) -> None:
        database, recount = self._database, self._recount
        # The second time takes in what ended during the first, so that little is left for a lock.
        for _ in range(2):
            through = self._write(self._hold_ratings)
            with database.reading() as connection:
                recount.read(connection, through, partial(progress, "Counting", 0, 0))
        groups = list(database.read(partial(recount.players_since, self._owed.since)))
        self._correct(tracked(groups, progress, "Re-rating", len(groups)))
        # A game that was rated from old rows may have left some that should not be there at all.
        while self._correct(in_batches(sorted(p for p, _ in self._kept_fresh[standings]), 50)):
            progress("Re-rating", len(groups), len(groups))
        self._write(self._finish)

    def _correct(self, groups: Iterable[Sequence[PlayerId]]) -> int:
        """Returns how many of these players' rows were wrong."""
        found = (self._database.read(partial(self._recount.differences, each)) for each in groups)
        batches = _in_transactions(chain.from_iterable(found))
        return sum(self._write(partial(self._store, changes)) for changes in batches)

    def _store(self, changes: Sequence[Changes], connection: Connection) -> int:
        self._recount.read(connection, self._hold_ratings(connection))
        for each in (latest := self._recount.latest_changes()):
            self._kept_fresh[each.table] |= each.keys()
        changes = [each.without(self._kept_fresh[each.table]) for each in changes]
        store_changes(self._database, connection, [*changes, *latest])
        return sum(each.size for each in changes)

    def _finish(self, connection: Connection) -> None:
        self._store([], connection)
        connection.execute(delete(reratings).where(*self._this))
        cancel_job(connection, RERATE, _key(self._owed.kind, self._owed.player_id))

    def _write(self, work: Work[T]) -> T:
        """Work that has counted games in memory cannot simply be tried again."""
        with self._database.taking_turns(), self._database.writing() as connection:
            return work(connection)

    def _hold_ratings(self, connection: Connection) -> int:
        """Returns a time such that all games that will ever have ended by then are stored."""
        # The row comes before the lock, as in a server's batch with an annulment and an ending.
        if (through := connection.scalar(self._through)) is None:
            raise Superseded
        self._database.lock_ratings(connection, [self._owed.kind], alone=True)
        last = connection.scalar(self._last_end) or 0
        if last > through:
            connection.execute(update(reratings).where(*self._this).values(through=last))
        return max(last, through)


def _in_transactions(changes: Iterable[Changes]) -> Iterator[list[Changes]]:
    """Each takes about as long. A row of `ratings` is cheap, since no index follows it."""
    batch: list[Changes] = []
    room = 1.0
    for change in changes:
        most = _ROWS_AT_A_TIME * (8 if change.table is ratings else 1)
        for piece in change.in_pieces(most):
            if piece.size / most > room:
                yield batch
                batch, room = [], 1.0
            batch.append(piece)
            room -= piece.size / most
    if batch:
        yield batch


@contextmanager
def _rare_collections() -> Iterator[None]:
    """A recount makes millions of tuples and no cycles. A server has this threshold anyway."""
    gc.set_threshold(max((usual := gc.get_threshold())[0], _ALLOCATIONS_BETWEEN_COLLECTIONS))
    try:
        yield
    finally:
        gc.set_threshold(*usual)


def _rerate_at(location: str, kind: str, player: PlayerId) -> None:
    with closing(connect(location, create=False)) as database:
        rerate(database, kind, player, lambda *_: None)


def _has_few_games(kind: str, connection: Connection) -> bool:
    return connection.scalar(_finished(kind, games.c.id).offset(_FEW_GAMES).limit(1)) is None


def _finished(kind: str, column: Any) -> Any:
    finished = games.c.listed == true(), games.c.status == Status.FINISHED.value
    return select(column).where(*finished, games.c.kind == kind)


def _key(kind: str, player: PlayerId) -> str:
    return f"{kind}:{player}"
