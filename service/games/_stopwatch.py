"""Measures the time since the clock was last pressed, which all seats on turn are charged.

A live clock stops while no player is at the table, which no event says: one would change the
version that a player's next move names. So the stopwatch is stored as players come and go, beside
their presences. Losing it only gives time back.
"""

from collections.abc import Collection, Iterable

from attrs import asdict, evolve, frozen
from sqlalchemy import Connection, bindparam, select

from engines.clock import Clock, Reading
from engines.table import Table
from engines.values import GameId, Seat
from service.games._journal import Journal
from service.games._tables import stopwatches
from service.kernel import Database, Uptime

_OF_GAMES = select(stopwatches).where(stopwatches.c.game_id.in_(bindparam("ids", expanding=True)))


@frozen
class ClockSnapshot:
    """A stopwatch as it stood at some uptime."""

    game_id: GameId
    turn: int
    spent: int
    at: int
    awaited: int
    """It has a bit for each seat."""


def read_snapshots(
    connection: Connection, games: Collection[GameId]
) -> dict[GameId, ClockSnapshot]:
    rows = connection.execute(_OF_GAMES, {"ids": list(games)}) if games else ()
    return {row.game_id: ClockSnapshot(*row) for row in rows}


def store_snapshot(database: Database, snapshot: ClockSnapshot, connection: Connection) -> None:
    database.upsert(connection, stopwatches, [asdict(snapshot)])


def allowance_of(table: Table, clock: Clock, moved: Collection[Seat], seat: Seat) -> int:
    """In a tournament, a seat that has yet to move has only the time to show up."""
    if table.fixture is None or seat in moved:
        return clock.left(seat)
    # Where several are on turn, another seat's move has charged this one already.
    spare = max(0, clock.control.time - table.fixture.show_up)
    return max(0, clock.left(seat) - spare)


class Stopwatch:
    __slots__ = (
        "_journal",
        "_present",
        "_seats",
        "_since",
        "_spent",
        "_turn",
        "_uptime",
        "awaited",
        "expected",
    )

    def __init__(self, journal: Journal, uptime: Uptime) -> None:
        self._journal, self._uptime = journal, uptime
        self._present: frozenset[Seat] = frozenset()
        self._turn = 0
        self._seats: tuple[Seat, ...] = ()
        self._spent = 0.0
        self._since: float | None = None
        self.awaited: frozenset[Seat] = frozenset()
        """These seats have been away from a crash onwards, so their clocks wait for them."""
        self.expected: frozenset[Seat] = frozenset()
        """These seats have not yet come to the started game. Every clock waits for them."""

    @property
    def running(self) -> bool:
        game = self._journal.game
        if game.clock is None or game.clock.seat is None or game.table.over:
            return False
        attended = game.table.fixture is not None or (self.attended and not self.expected)
        return game.clock.control.slow or (attended and self.awaited.isdisjoint(game.clock.seats))

    @property
    def attended(self) -> bool:
        return not self._present.isdisjoint(self._journal.game.table.people)

    def spent(self) -> int:
        """Returns the milliseconds spent on this turn."""
        clock = self._journal.game.clock
        if clock is not None and clock.control.slow:
            return max(0, self._uptime.stamp() - clock.began) if self.running else 0
        lap = 0 if self._since is None else max(0, self._uptime.seconds() - self._since)
        return round((self._spent + lap) * 1000)

    def first_out(self) -> tuple[Seat, ...]:
        """Returns the people on turn who have the least time. A bot never runs out."""
        game = self._journal.game
        if game.clock is None or game.table.over:
            return ()
        seats = tuple(seat for seat in game.clock.seats if not game.table.seats[seat].bot)
        if len(seats) < 2:
            return seats
        least = min(map(self.allowance, seats))
        return tuple(seat for seat in seats if self.allowance(seat) == least)

    def left(self) -> float:
        """Returns the seconds until the first seat runs out."""
        clock = self._journal.game.clock
        assert clock is not None and clock.seat is not None
        seat, *_ = self.first_out() or clock.seats
        return max(0, self.allowance(seat) - self.spent()) / 1000

    def allowance(self, seat: Seat) -> int:
        """Returns a seat's milliseconds at the last press, or those of its next turn."""
        game = self._journal.game
        assert game.clock is not None
        return allowance_of(game.table, game.clock, game.moved, seat)

    def read(self) -> Reading | None:
        game = self._journal.game
        if game.clock is None:
            return None
        clock, seats, paused = game.clock, game.table.seats, game.table.paused
        if game.table.fixture is not None and not game.moved.issuperset(clock.seats):
            # A player must see the time that they really have for their first turn.
            first_turns = {seat: self.allowance(seat) for seat in clock.seats}
            clock = evolve(clock, times={**clock.times, **first_turns})
        return clock.reading(seats, self.spent(), running=self.running, paused=paused)

    def press(self) -> tuple[int, int]:
        """Returns the time spent, and the uptime."""
        return self.spent(), self._uptime.mark()

    def follow(self, present: frozenset[Seat] | None = None) -> None:
        """Start, stop or reset, after a change in the game or in who is present."""
        if present is not None:
            self._present, self.awaited = present, self.awaited - present
        if (clock := self._journal.game.clock) is None or clock.control.slow:
            return
        if self.expected:
            self.expected &= frozenset(self._journal.game.table.people)
        if clock.turn != self._turn:
            # Whoever has just moved is back, though over HTTP they never connect.
            self.awaited -= set(self._seats).difference(clock.going_on)
            self._turn, self._spent, self._since = clock.turn, 0, None
        self._seats = clock.seats
        if self.running and self._since is None:
            self._since = self._uptime.seconds()
        elif not self.running and self._since is not None:
            self._spent, self._since = self.spent() / 1000, None

    def expect(self, seat: Seat, *, unseen: bool) -> None:
        table = self._journal.game.table
        if unseen != (seat in self.expected) and table.terms.live and table.fixture is None:
            self.expected ^= {seat}
            self.follow()

    def note_crash(self, lost: Collection[Seat]) -> None:
        """These seats' connections went down with a server, nobody knows just when."""
        game = self._journal.game
        if game.clock is not None and game.clock.seat is not None and lost:
            self.awaited |= frozenset(game.table.people) - self._present
            if any(seat in lost for seat in game.clock.seats):
                self._spent, self._since = 0, None
            self.follow()

    def stop_awaiting(self, seat: Seat) -> None:
        """The seats that are on turn together have waited together."""
        clock = self._journal.game.clock
        self.awaited -= {seat, *(clock.seats if clock else ())}
        self.follow()

    def snapshot(self, arriving: Iterable[Seat] = ()) -> ClockSnapshot | None:
        clock = self._journal.game.clock
        if clock is None or clock.seat is None or clock.control.slow:
            return None
        awaited = sum(1 << seat for seat in self.awaited.difference(arriving))
        return ClockSnapshot(self._journal.game_id, clock.turn, *self.press(), awaited)

    def restore(self, snapshot: ClockSnapshot | None) -> None:
        """It is for a table that has just been loaded. It may be in play on another server."""
        game = self._journal.game
        if game.clock is None or game.clock.control.slow:
            return
        if snapshot is not None:
            awaited = frozenset(seat for seat in game.table.people if snapshot.awaited >> seat & 1)
            self.awaited |= awaited - self._present
        this_turn = snapshot is not None and snapshot.turn == game.clock.turn
        spent, at = (
            (snapshot.spent, snapshot.at) if snapshot and this_turn else (0, game.clock.began)
        )
        if self.running:
            spent += max(0, self._uptime.stamp() - at)
        self._turn, self._spent, self._since = game.clock.turn, spent / 1000, None
        self.follow()
