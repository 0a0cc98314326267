"""One game, event by event: as a watcher sees it, or once it is over with nothing hidden."""

from collections import deque
from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from datetime import datetime
from typing import Any

from sqlalchemy import Connection

from engines import referee
from engines.chance import Fairness
from engines.clock import Reading
from engines.contract import Game
from engines.table import Opened, Seated, Status
from engines.values import Audience, Event, Names, PlayerId, Seat
from service.base import BadQuery, DamagedGame, NotFound, as_json, to_datetime
from service.games import HostedGame, decode, length_of, read_span, replay_log, seated_in
from service.history._checkpoints import Checkpoints, Moment
from service.history._games import ListedGame, find_game
from service.history._patches import Patch, patch_between
from service.kernel import to_json
from service.players import players_by_id
from service.ratings import RatingChange, rating_changes

MOST_EVENTS, MOST_STATES = 10_000, 200
MOST_BYTES = 1_000_000
"""A page of events has at most so many, as JSON."""
ALL_VERSIONS = range(2**31)
_AROUND_THE_EVENTS = 40


@dataclass(frozen=True)
class GameState(ListedGame):
    version: int
    """It says how many events `state` includes."""
    events: int
    names: dict[Seat, str]
    """They say who had each seat at that version."""
    state: dict[str, Any]
    clock: Reading | None = None
    """It is the clock as it stood when that version's turn began."""
    rating_changes: dict[Seat, RatingChange] = field(default_factory=dict)
    """They say what the game's result did to each rated player."""
    fairness: Fairness | None = None
    """It is the commitment to its dice and shuffles, and once it is over their seed."""


@dataclass(frozen=True)
class ToldEvent:
    version: int
    type: str
    at: datetime
    text: str
    data: dict[str, Any]
    names: dict[Seat, str] | None
    state: dict[str, Any] | None
    """It is the game after the event. With `names`, it is given on request."""
    clock: Reading | None = None
    patch: Patch | None = None
    """It is a JSON Patch from the state before to the state after. It too is given on request."""


@dataclass(frozen=True)
class EventList:
    events: list[ToldEvent]
    next: int | None
    """It is the `after` of the next page."""


class Replay:
    """Making one raises NotFound, and its methods raise DamagedGame.

    It reads only what it needs to show `versions`, from the latest checkpoint before them.
    """

    def __init__(
        self,
        connection: Connection,
        hosted: Mapping[str, HostedGame],
        game_id: int,
        versions: range = ALL_VERSIONS,
        checkpoints: Checkpoints | None = None,
    ) -> None:
        self.listed = find_game(connection, game_id)
        game = self.listed.id
        if self.listed.kind not in hosted:
            raise NotFound(f"game {game_id} is of a kind that this Adjourn does not have")
        self._hosted_game = hosted[self.listed.kind]
        self._rules = self._hosted_game.rules
        self.length = length_of(connection, game)
        first, last = (min(max(end, 0), self.length) for end in (versions[0], versions[-1]))
        self._checkpoints = checkpoints or Checkpoints()
        self._start = start = self._checkpoints.latest(connection, game, first)
        self._rows = read_span(connection, game, start.row.version if start else 0, last)
        self._opening = read_span(connection, game, 0, 1)
        earlier = start.players.values() if start else ()
        self._players = players_by_id(connection, {*earlier, *seated_in(self._rows)})
        self._changes = rating_changes(connection, game) if self.listed.rated else {}
        self.over = self.listed.status in (Status.FINISHED, Status.ABANDONED)
        self._viewer = Audience.HINDSIGHT if self.over else Audience.WATCHER

    def position(self, version: int | None = None) -> tuple[Any, dict[Seat, str]]:
        """Returns the view after that many events, or all, and the names at its seats."""
        return self._position_after(self._moment_at(version))

    def game(self, version: int) -> Game[Any]:
        """Returns the whole state, secrets and all, after that many events."""
        return self._moment_at(version)[0].game

    def state(self, version: int | None = None) -> GameState:
        last = self._moment_at(version)
        view, names = self._position_after(last)
        return GameState(
            **vars(self.listed),
            version=self.length if version is None else version,
            events=self.length,
            names=names,
            state=to_json(view),
            clock=_clock_of(last[0]) if last else None,
            rating_changes=self._changes,
            fairness=self._fairness(),
        )

    def events(
        self, after: int = 0, limit: int | None = None, states: bool = False, patches: bool = False
    ) -> EventList:
        """The page ends early rather than pass MOST_BYTES, unless that would leave it empty."""
        end = min(after + page_length(limit, states), self.length)
        if after < 0:
            raise BadQuery("after", "must be 0 or more")
        told: list[ToldEvent] = []
        room, view = MOST_BYTES - _AROUND_THE_EVENTS, None
        for moment in self._moments(end) if after < end else ():
            if moment.row.version >= after and (states or patches):
                before, view = view, self._view(moment)
            if moment.row.version > after:
                event = self._tell(moment, named=states or patches)
                if states:
                    event = replace(event, state=to_json(view))
                if patches:
                    event = replace(event, patch=patch_between(before, view))
                room -= len(as_json(event)) + len(", ")
                if room < 0 and told:
                    return EventList(told, told[-1].version)
                told.append(event)
        return EventList(told, end if end < self.length else None)

    def record(self) -> tuple[list[Event], Names]:
        """Returns the revealed events, and the names at the end."""
        moments = list(self._moments(self.length))
        return [self._reveal(m.event) for m in moments], self._position_after(moments)[1]

    def _fairness(self) -> Fairness | None:
        first = self._opening
        opened = self._reveal(decode(self._hosted_game.codec, first[0])) if first else None
        return opened.fairness if isinstance(opened, Opened) else None

    def _moment_at(self, version: int | None) -> deque[Moment]:
        """It is empty for version 0."""
        if version is not None and not 0 <= version <= self.length:
            raise BadQuery("version", f"must be from 0 to {self.length}")
        return deque(self._moments(self.length if version is None else version), maxlen=1)

    def _position_after(self, moments: Iterable[Moment]) -> tuple[Any, dict[Seat, str]]:
        if last := deque(moments, maxlen=1):
            return self._view(last[0]), self._seated(last[0])
        return self._rules.view(referee.unopened(self._rules), self._viewer), {}

    def _view(self, moment: Moment) -> Any:
        with self._showing(moment.row.version):
            return self._rules.view(moment.game, self._viewer)

    def _names(self, moment: Moment) -> dict[Seat, str]:
        return {seat: self._players[player].name for seat, player in moment.players.items()}

    def _seated(self, moment: Moment) -> dict[Seat, str]:
        names = self._names(moment)
        return {seat: names[seat] for seat in moment.game.table.seats}

    def _tell(self, moment: Moment, *, named: bool) -> ToldEvent:
        with self._showing(moment.row.version):
            event = self._reveal(moment.event)
            return ToldEvent(
                moment.row.version,
                event.tag,
                to_datetime(moment.row.at),
                referee.describe(self._rules, event, self._names(moment)),
                to_json(event),
                self._seated(moment) if named else None,
                None,
                _clock_of(moment),
            )

    @contextmanager
    def _showing(self, version: int) -> Iterator[None]:
        """Replaying checks no rule, so it lets pass a move by a seat that does not exist."""
        try:
            yield
        except (LookupError, ValueError, OverflowError):
            raise DamagedGame(self.listed.id, version, "makes no sense in its game") from None

    def _reveal(self, event: Event) -> Event:
        return referee.reveal(self._rules, event, self._viewer)

    def _moments(self, last: int) -> Iterator[Moment]:
        """Yields the moments up to that version, from the checkpoint or the first event."""
        game, version, players = None, 0, dict[Seat, PlayerId]()
        if start := self._start:
            game, version, players = start.game, start.row.version, dict(start.players)
            yield start
        rows = self._rows[: last - version]
        for row, event, after in replay_log(
            self._rules, self._hosted_game.codec, rows, game, version
        ):
            if isinstance(event, Seated):
                players = {**players, event.seat: event.player}
            self._checkpoints.offer(moment := Moment(row, event, after, players))
            yield moment
        if version + len(rows) < last:
            raise DamagedGame(self.listed.id, version + len(rows) + 1, "is missing")


def page_length(limit: int | None, states: bool) -> int:
    most = MOST_STATES if states else MOST_EVENTS
    if limit is not None and not 1 <= limit <= most:
        raise BadQuery("limit", f"must be from 1 to {most}")
    return limit or most


def _clock_of(moment: Moment) -> Reading | None:
    game = moment.game
    return game.clock.reading(game.table.seats, paused=game.table.paused) if game.clock else None
