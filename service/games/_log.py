"""The event log: what is appended to it, and how it is read back."""

from collections.abc import Collection, Iterable, Iterator, Mapping, Sequence
from itertools import groupby
from operator import itemgetter
from typing import Any

from attrs import define, frozen
from sqlalchemy import (
    BigInteger,
    Connection,
    Executable,
    Integer,
    bindparam,
    case,
    column,
    func,
    select,
    true,
)
from sqlalchemy.dialects.postgresql import ARRAY

from engines import referee
from engines._game_codec import EventCodec
from engines.clock import Clock
from engines.contract import AnyRules, Game, Timer
from engines.table import Table
from engines.values import Event, GameId, Version
from service.base import DamagedGame
from service.games._summaries import TABLE_TAGS, StoredEvent, Summary, decode_timed, summarise
from service.games._tables import events
from service.kernel import LIVE_STREAM, Append, Stream, stream


@frozen
class SlowTurn:
    """A game with a slow clock, as a turn begins or the game ends."""

    id: GameId
    table: Table
    clock: Clock


class _Games(Stream[Summary]):
    def scan(self, connection: Connection) -> Iterator[Summary]:
        return filter(None, map(summarise, by_game(stream(connection, _TABLE_EVENTS))))


GAMES = _Games(events, LIVE_STREAM)


@define(kw_only=True)
class GameAppend(Append[Summary]):
    """Its `state` is there only if one of the events is a table event."""

    stream: Stream[Summary] = GAMES
    id: GameId
    table: Table
    slow_turn: SlowTurn | None = None
    rules: AnyRules | None = None
    before: Game[Any] | None = None
    game: Game[Any] | None = None
    """These three are lacking if the game was ended from outside, without being replayed."""

    def timers(self) -> tuple[Timer | None, Timer | None]:
        """Returns the rules' timer before the events, and after them."""
        if not (self.rules and self.rules.timer and self.before and self.game):
            return None, None
        before = self.rules.timer(self.before) if self.after else None
        return before, None if self.table.over else self.rules.timer(self.game)


SET_ASIDE = "set_aside"
"""The type of the last event of a game whose damage is known, and is reported no more."""

_NO_END = 2**31 - 1
WHOLE_LOG = select(events).order_by(events.c.game_id, events.c.version)
_TABLE_EVENTS = WHOLE_LOG.where(events.c.type.in_(sorted(TABLE_TAGS)))
_AFTER = (
    select(events)
    .where(events.c.game_id == bindparam("game"), events.c.version > bindparam("version"))
    .order_by(events.c.version)
)
_AFTER_ALL = WHOLE_LOG.where(
    events.c.game_id.in_(bindparam("games", expanding=True)),
    events.c.version > bindparam("version"),
    events.c.version <= bindparam("last"),
)
_SPAN = _AFTER.where(events.c.version <= bindparam("last"))
_LENGTH = select(func.max(events.c.version)).where(events.c.game_id == bindparam("game"))
_KNOWN = (
    func.unnest(
        bindparam("games", type_=ARRAY(BigInteger)), bindparam("versions", type_=ARRAY(Integer))
    )
    .table_valued(column("game_id"), column("version"))
    .render_derived(name="known")
)
# Ordered within each game, which keeps PostgreSQL from scanning the whole log for a join.
_AFTER_KNOWN = (
    select(events)
    .where(events.c.game_id == _KNOWN.c.game_id, events.c.version > _KNOWN.c.version)
    .where(events.c.version <= case((_KNOWN.c.version == 0, bindparam("first")), else_=_NO_END))
    .order_by(events.c.version)
    .lateral()
)
_AFTER_EACH = (
    select(_AFTER_KNOWN)
    .select_from(_KNOWN.join(_AFTER_KNOWN, true()))
    .order_by(_AFTER_KNOWN.c.version)
)


def read_game(connection: Connection, game: GameId, after: int = 0) -> list[StoredEvent]:
    rows = connection.execute(_AFTER, {"game": game, "version": after})
    return list(map(StoredEvent._make, rows))


def read_span(connection: Connection, game: GameId, after: int, last: int) -> list[StoredEvent]:
    rows = connection.execute(_SPAN, {"game": game, "version": after, "last": last})
    return list(map(StoredEvent._make, rows))


def length_of(connection: Connection, game: GameId) -> int:
    return connection.scalar(_LENGTH, {"game": game}) or 0


def read_games(
    connection: Connection, known: Mapping[GameId, Version], first: int | None = None
) -> dict[GameId, list[StoredEvent]]:
    """Returns each game's events after the known version, or at most the `first` so many."""
    found: dict[GameId, list[StoredEvent]] = {game: [] for game in known}
    first = first or _NO_END
    asked: list[tuple[Executable, dict[str, object]]] = []
    if connection.dialect.name == "postgresql":
        versions = list(known.values())
        asked.append((_AFTER_EACH, {"games": list(known), "versions": versions, "first": first}))
    else:
        # With no other server, most games are read from their start.
        for version in set(known.values()):
            games = [g for g, v in known.items() if v == version]
            last = _NO_END if version else first
            asked.append((_AFTER_ALL, {"games": games, "version": version, "last": last}))
    for query, wanted in asked:
        for row in map(StoredEvent._make, connection.execute(query, wanted).all()):
            found[row.game_id].append(row)
    return found


def summaries_of(connection: Connection, ids: Collection[GameId]) -> dict[GameId, Summary]:
    rows = connection.execute(_TABLE_EVENTS.where(events.c.game_id.in_(ids)))
    return {summary.id: summary for summary in filter(None, map(summarise, by_game(rows)))}


def by_game(rows: Iterable[Sequence[Any]]) -> Iterator[list[StoredEvent]]:
    """Rows in the log's own order, one game at a time."""
    for _, of_game in groupby(rows, key=itemgetter(0)):
        yield list(map(StoredEvent._make, of_game))


def replay_log(
    rules: AnyRules,
    codec: EventCodec,
    stored: Iterable[StoredEvent],
    game: Game[Any] | None = None,
    version: int = 0,
) -> Iterator[tuple[StoredEvent, Event, Game[Any]]]:
    """Yields each row, its event and the game after it. Raises DamagedGame."""
    game = game or referee.unopened(rules)
    for expected, row in enumerate(stored, version + 1):
        if row.version != expected:
            raise DamagedGame(row.game_id, expected, "is missing")
        event, timing = decode_timed(codec, row)
        try:
            game = referee.evolve(rules, game, event)
            if timing is not None:
                game = referee.timed(game, timing)
        except Exception:
            # Whatever a damaged event makes the rules raise, its text could quote a hidden card.
            raise DamagedGame(row.game_id, expected, "cannot be applied") from None
        yield row, event, game
