"""A game's stored events, and what its table events add up to even if others are damaged."""

import re
from collections.abc import Iterable
from contextlib import suppress
from functools import lru_cache
from typing import NamedTuple

from attrs import evolve, frozen

from engines._game_codec import EventCodec
from engines.clock import Timing
from engines.table import (
    TABLE_EVENTS,
    Abandoned,
    Exit,
    Finished,
    Opened,
    Seated,
    Started,
    Table,
    TableEvent,
    evolve_table,
)
from engines.values import Event, GameId, Version
from service.base import DamagedGame, could_be_an_id
from service.kernel import TIMES, UnreadableEvent

_SMALL = range(-(2**31), 2**31)
_WEIGHT = re.compile(r"[0-9]{1,400}(/[1-9][0-9]{0,400})?")


TABLE_TAGS = frozenset(event_type.tag for event_type in TABLE_EVENTS)


TABLE_CODEC = EventCodec()
# Loading a game reads its table events twice, and many games open with the very same ones.
_read_table_event = lru_cache(maxsize=4096)(TABLE_CODEC.decode_timed)


class StoredEvent(NamedTuple):
    """A row of the log."""

    game_id: GameId
    version: Version
    type: str
    revision: int
    data: str
    at: int


@frozen
class Times:
    opened: int = 0
    started: int | None = None
    ended: int | None = None

    def after(self, event: Event, at: int) -> "Times":
        if isinstance(event, Opened):
            return Times(at)
        if isinstance(event, Started):
            return evolve(self, started=at)
        return evolve(self, ended=at) if isinstance(event, Finished | Abandoned) else self


@frozen
class Summary:
    """It is all that the projections know of a game."""

    id: GameId
    table: Table
    times: Times


def decode(codec: EventCodec, row: StoredEvent) -> Event:
    return decode_timed(codec, row)[0]


def decode_timed(codec: EventCodec, row: StoredEvent) -> tuple[Event, Timing | None]:
    read = _read_table_event if row.type in TABLE_TAGS else codec.decode_timed
    try:
        return read(row.type, row.revision, row.data)
    except UnreadableEvent as reason:
        raise DamagedGame(row.game_id, row.version, f"is unreadable: {reason}") from None


def kind_of(first: StoredEvent) -> str:
    if first.version != 1 or not isinstance(opened := decode(TABLE_CODEC, first), Opened):
        raise DamagedGame(first.game_id, 1, "is missing")
    return opened.kind


def summarise(rows: Iterable[StoredEvent]) -> Summary | None:
    """Events that cannot be used are passed over. It gives None if that leaves no game."""
    table, times, game_id = Table(), Times(), None
    for row in rows:
        if row.type in TABLE_TAGS and has_a_time(row):
            with suppress(DamagedGame, KeyError):
                event = decode(TABLE_CODEC, row)
                if isinstance(event, TableEvent) and fits(table, event):
                    table = evolve_table(table, event)
                    times, game_id = times.after(event, row.at), row.game_id
    return None if game_id is None else Summary(game_id, table, times)


def has_a_time(row: StoredEvent) -> bool:
    return isinstance(row.at, int) and row.at in TIMES


def fits(table: Table, event: Event) -> bool:
    """Says whether the projections could take in this event at this table.

    The server's own all fit.
    """
    if table.over or isinstance(event, Opened) == bool(table.kind):
        return False
    match event:
        case Opened(kind, _, follows):
            ids = follows or 0, event.fixture.tournament if event.fixture else 0
            return kind.isidentifier() and all(map(could_be_an_id, ids))
        case Seated(seat, player):
            return seat in _SMALL and could_be_an_id(player) and table.seat_of(player) is None
        case Finished():
            return _is_a_result(table, event)
    return True


def _is_a_result(table: Table, finished: Finished) -> bool:
    numbers = [number for placing in finished.placings for number in (placing.rank, placing.score)]
    if effort := finished.effort:
        numbers += [effort.points, effort.attempts]
        counted = [each.exit is not Exit.EXCUSED for each in table.seats.values()]
        if counted != [True] or not _WEIGHT.fullmatch(effort.weight):
            return False
    placed = sorted(placing.seat for placing in finished.placings)
    return placed == sorted(table.seats) and all(number in _SMALL for number in numbers)
