"""A game in memory: commands go in one at a time, and events come out once they are on disk."""

from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import contextmanager
from functools import partial
from types import MappingProxyType
from typing import Any, TypeAlias

import structlog
import trio

from engines import referee
from engines.contract import Game
from engines.table import TableEvent, Unseated
from engines.values import Code, Command, Decision, Event, GameId, PlayerId, Refusal, Seat, Version
from service.base import Conflict, DamagedGame, LostEvents, StorageError
from service.games._early_forfeits import is_at_stake, within_allowance
from service.games._hosted import HostedGame
from service.games._journal import Journal, Step
from service.games._log import GameAppend
from service.games._long_games import read_long_game
from service.games._presence import SeatPresence, forgetting
from service.games._show_up import absent_at_start, storing_absences
from service.games._stopwatch import Stopwatch
from service.games._subscription import DetachReason
from service.games._updates import LONG_GAME, LogUpdate, update_of
from service.games._viewers import Viewers
from service.kernel import Context, Work, metrics
from service.players import Player

Decide: TypeAlias = Callable[[Game[Any]], Decision]

MOVED_ON = Refusal("The game has moved on.", Code.STALE)
_MAX_ATTEMPTS = 50
_NOBODY: Mapping[PlayerId, Player] = MappingProxyType({})

log = structlog.get_logger()


class LiveGame:
    def __init__(self, context: Context, hosted_game: HostedGame, game_id: GameId) -> None:
        self.context = context
        self.rules = hosted_game.rules
        self.journal = Journal(hosted_game, game_id)
        self.stopwatch = Stopwatch(self.journal, context.uptime)
        self.viewers = Viewers(self.journal, self.stopwatch)
        # It is not a Lock, which keeps track of its owner at a cost to every move.
        self.lock = trio.Semaphore(1, max_value=1)
        self.writes = 0
        """It grows with each write and reload, either of which outdates a read in flight."""
        self.unloaded = False
        self.on_change: Callable[[], None] = lambda: None
        """It is called when seats, presence or loading change; with `watch_moves`, at any event."""
        self.watch_moves = False
        self._pins = 0

    @property
    def busy(self) -> bool:
        return not self.lock.value

    def judge(
        self, seat: Seat, command: Command, seen: Version | None, game: Game[Any]
    ) -> Decision:
        """Decide a seat's command. One that names the version it saw is refused if it is stale."""
        version = self.journal.version
        if seen is not None and not self.journal.is_current(seat, seen):
            return MOVED_ON
        if version >= self.context.settings.limits.events_per_game:
            return referee.abandon(game, "it has reached the limit on a game's length")
        return referee.play(self.rules, game, seat, command, self.context.rng)

    async def command(self, decide: Decide, check: Work[None] | None = None) -> Refusal | None:
        """Take the lock, and `commit`. What `check` raises undoes the transaction."""
        try:
            # Most commands find the lock free, and waiting for it costs a trip round the loop.
            self.lock.acquire_nowait()
        except trio.WouldBlock:
            await self.lock.acquire()
        self.pin()
        try:
            return await self.commit(decide, also=(lambda events: check) if check else None)
        finally:
            self.lock.release()
            self.unpin()

    async def commit(
        self,
        decide: Decide,
        newcomers: Mapping[PlayerId, Player] = _NOBODY,
        also: Callable[[Sequence[Event]], Work[Any] | None] | None = None,
    ) -> Refusal | None:
        """Decide, store, announce. The lock must be held. Raises StorageError or DamagedGame.

        `newcomers` are those whom the events may seat. `also` adds work to their transaction.
        """
        journal = self.journal
        may_be_stale = self.context.database.shared and journal.version > 0
        for _ in range(_MAX_ATTEMPTS):
            self._check_loaded()
            decision = decide(journal.game)
            if decision and not isinstance(decision, Refusal):
                if is_at_stake(journal.game.table, decision):
                    decision = await self._within_allowance(decision)
                append, steps = journal.prepare(
                    decision, self.context.clock(), self.stopwatch.press
                )
                work, absent = also(decision) if also else None, None
                if not journal.game.table.started and (absent := absent_at_start(self, append)):
                    work = storing_absences(self, append, absent, work)
                try:
                    await self.write(append, work)
                except Conflict:
                    metrics.CONFLICTS.inc()
                    if not journal.version:
                        raise
                else:
                    journal.at = append.at
                    for absence in absent.items() if absent else ():
                        self.viewers.set_presence(*absence)
                    if self._apply(steps, newcomers):
                        self.on_change()
                    return None
            elif not may_be_stale:
                return decision if isinstance(decision, Refusal) else None
            # Someone else wrote first, or may have written what makes a refused command right.
            await self.reload()
            may_be_stale = False
        self.lose()
        raise StorageError(f"game {journal.game_id}: every write meets a conflict")

    async def write(self, append: GameAppend | None, work: Work[Any] | None) -> None:
        self.writes += 1
        try:
            await self.context.writer.write(self.journal.game_id, append, work)
        except StorageError:
            self.lose()
            raise
        self._check_loaded()

    async def reload(self) -> None:
        """Catch up with the database. The lock must be held."""
        self.writes += 1
        context, journal = self.context, self.journal
        try:
            update = await context.reader.run(update_of(journal.game_id, journal.version))
            if not journal.version and len(update.events) == LONG_GAME:
                update = await read_long_game(context, journal)
        except StorageError:
            self.lose()
            raise
        self._check_loaded()
        self.absorb(update)
        if update.head_start and context.database.shared:
            # That took long enough for another server to have moved.
            await self.reload()

    def absorb(self, update: LogUpdate) -> None:
        first_read = not self.journal.version
        if not first_read and update.known_at != self.journal.at:
            lost = LostEvents(self.journal.game_id, self.journal.version)
            log.error("the log has lost events", reason=str(lost))
            self.lose()
            raise lost
        if start := update.head_start:
            self.journal.game, self.journal.times = start.game, start.times
            self.journal.version = start.version
            self.viewers.players.update(start.players)
        try:
            steps = self.journal.follow(update.events)
        except DamagedGame:
            self.lose()
            raise
        if steps:
            self.journal.at = update.events[-1].at
        was_present = self.viewers.present
        self._apply(steps, update.players)
        # A lone server's memory of who is present is fresher than what it has stored.
        if first_read or self.context.database.shared:
            self.viewers.adopt(update.presences, self.context.coordination.server_id)
        if self.journal.game.clock is not None:
            expected = self.journal.game.table.people if first_read else was_present
            self.stopwatch.note_crash([s for s in expected if s not in self.viewers.presences])
            if first_read:
                self.stopwatch.restore(update.snapshot)
        self.on_change()

    def pin(self) -> None:
        """Stay in memory, even with nobody attached, until `unpin`."""
        self._pins += 1

    def unpin(self) -> None:
        self._pins -= 1
        if not self._pins and not self.viewers and not self.unloaded:
            self.unloaded = True
            self.on_change()

    @contextmanager
    def pinned(self) -> Iterator[None]:
        self.pin()
        try:
            yield
        finally:
            self.unpin()

    def lose(self) -> None:
        """Forget the game and let everyone go: what is in memory may not be what is on disk."""
        if not self.unloaded:
            self.unloaded = True
            self.on_change()
            self.viewers.dismiss_all(DetachReason.LOST)
            for presence in self.viewers.presences.values():
                self.forget_presence(presence)

    def forget_presence(self, presence: SeatPresence) -> None:
        """Take one of this server's presences off the record, if it was put there."""
        context, game_id = self.context, self.journal.game_id
        if context.database.shared and presence.server_id == context.coordination.server_id:
            forget = forgetting(game_id, presence)
            context.nursery.start_soon(context.writer.insist, forget, game_id)

    async def _within_allowance(self, events: Sequence[Event]) -> Sequence[Event]:
        context, table = self.context, self.journal.game.table
        allowance, now = context.settings.ratings.early_forfeits, context.clock()
        return await context.reader.run(partial(within_allowance, table, events, allowance, now))

    def _apply(self, steps: Sequence[Step], newcomers: Mapping[PlayerId, Player]) -> bool:
        """Says whether the table's scheduled actions may have changed."""
        changed = self.watch_moves
        for step in steps:
            event = step[0]
            self.journal.advance(step)
            self.viewers.announce(event, newcomers)
            if isinstance(event, TableEvent):
                changed = True
                if isinstance(event, Unseated):
                    self._vacate(
                        event.seat, DetachReason.MOVED if event.moved else DetachReason.UNSEATED
                    )
        return changed

    def _vacate(self, seat: Seat, reason: DetachReason) -> None:
        presence = self.viewers.presences[seat] if self.viewers.at(seat) else None
        # Whoever stayed attached would see the cards of the seat's next player.
        self.viewers.dismiss_all(reason, seat)
        if presence is not None:
            self.forget_presence(presence)
            self.viewers.set_presence(seat, None)

    def _check_loaded(self) -> None:
        if self.unloaded:
            raise StorageError(f"game {self.journal.game_id} must be loaded again")
