"""A game's clock as someone who is not at its table should see it."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import replace

from attrs import field, frozen
from sqlalchemy import Connection, bindparam, select

from engines.clock import Reading, control_of
from engines.values import GameId, Seat, Version
from service.games import (
    ClockSnapshot,
    allowance_of,
    events,
    games,
    presences,
    read_snapshots,
    turns,
)
from service.history._awaited import LogEnd, Turn
from service.kernel import in_batches

_IDS = bindparam("ids", expanding=True, type_=games.c.id.type)
_LAST = [
    select(column)
    .where(events.c.game_id == games.c.id)
    .order_by(events.c.version.desc())
    .limit(1)
    .scalar_subquery()
    for column in (events.c.version, events.c.at)
]
_ENDS = select(games.c.clock, games.c.id, games.c.kind, *_LAST).where(games.c.id.in_(_IDS))
_DEADLINES = select(*turns.c["game_id", "seat", "deadline"]).where(turns.c.game_id.in_(_IDS))
_PRESENT = select(*presences.c["game_id", "seat"]).where(
    presences.c.game_id.in_(_IDS), presences.c.left_at.is_(None)
)


@frozen
class TimedTurn:
    turn: Turn
    spent: int = 0
    since: int | None = None
    """It is the uptime from which more is being spent, if the clock runs."""
    deadlines: Mapping[Seat, int] = field(factory=dict)
    """Only a slow clock has them."""

    def reading(self, now: int) -> Reading | None:
        if (clock := self.turn.clock) is None:
            return None
        spent = self.spent + (0 if self.since is None else max(0, now - self.since))
        table, running = self.turn.table, self.since is not None
        reading = clock.reading(table.seats, spent, running=running, paused=table.paused)
        left = {seat: deadline - now for seat, deadline in self.deadlines.items()}
        if table.fixture is not None:
            left |= {s: allowance_of(table, clock, self.turn.moved, s) - spent for s in clock.seats}
        if not left:
            return reading
        seconds = {seat: max(0, time) / 1000 for seat, time in left.items()}
        return replace(reading, remaining=reading.remaining | seconds)


@frozen
class StoredClock:
    """It is all that is stored of a game's turn, short of a replay."""

    end: LogEnd
    deadlines: Mapping[Seat, int]
    snapshot: ClockSnapshot | None
    present: Collection[Seat]
    """A lone server does not store who is present."""

    def timing(self, turn: Turn) -> TimedTurn:
        if (clock := turn.clock) is None or clock.seat is None or turn.table.over:
            return TimedTurn(turn)
        if clock.control.slow:
            return TimedTurn(turn, 0, clock.began, self.deadlines)
        spent, since, spared = 0, clock.began, False
        if (snapshot := self.snapshot) is not None:
            spared = any(snapshot.awaited >> s & 1 for s in clock.seats if s not in self.present)
            if snapshot.turn == clock.turn:
                spent, since = snapshot.spent, snapshot.at
        attended = turn.table.fixture or any(seat in self.present for seat in turn.table.people)
        return TimedTurn(turn, spent, since if attended and not spared else None)


def read_clocks(connection: Connection, ids: Collection[GameId]) -> dict[GameId, StoredClock]:
    found = {}
    for batch in in_batches(ids):
        rows = connection.execute(_ENDS, {"ids": batch}).all()
        controls = [(row.id, control) for row in rows if (control := control_of(row.clock))]
        slow = [game for game, control in controls if control.slow]
        live = [game for game, control in controls if not control.slow]
        deadlines = defaultdict[GameId, dict[Seat, int]](dict)
        for game, seat, deadline in connection.execute(_DEADLINES, {"ids": slow}) if slow else ():
            deadlines[game][seat] = deadline
        present = defaultdict[GameId, list[Seat]](list)
        for game, seat in connection.execute(_PRESENT, {"ids": live}) if live else ():
            present[game].append(seat)
        snapshots = read_snapshots(connection, live)
        for _, game, kind, version, at in rows:
            end = LogEnd(game, kind, Version(version or 0), at or 0)
            found[game] = StoredClock(end, deadlines[game], snapshots.get(game), present[game])
    return found
