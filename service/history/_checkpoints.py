"""Positions from the middle of long games, so that a page need not replay all that is before it."""

import threading
from collections import OrderedDict
from collections.abc import Mapping
from typing import Any

from attrs import frozen
from sqlalchemy import Connection

from engines.contract import Game
from engines.values import Event, GameId, PlayerId, Seat
from service.games import StoredEvent, read_span

EVENTS_APART = 200
_MOST_GAMES = 16


@frozen
class Moment:
    """A game just after an event. It holds no names, which can be changed or erased."""

    row: StoredEvent
    event: Event
    game: Game[Any]
    players: Mapping[Seat, PlayerId]
    """It has the latest player at each seat that anyone has had."""


class Checkpoints:
    """It keeps the checkpoints of the games that were replayed last."""

    def __init__(self) -> None:
        self._games: OrderedDict[GameId, dict[int, Moment]] = OrderedDict()
        self._lock = threading.Lock()

    def latest(self, connection: Connection, game: GameId, up_to: int) -> Moment | None:
        with self._lock:
            moments = self._games.get(game, {})
            version = max((each for each in moments if each <= up_to), default=0)
            moment = moments.get(version)
        if moment is None or read_span(connection, game, version - 1, version) == [moment.row]:
            return moment
        # The log has lost its tail since, as in a failover.
        with self._lock:
            self._games.pop(game, None)
        return None

    def offer(self, moment: Moment) -> None:
        if moment.row.version % EVENTS_APART == 0:
            with self._lock:
                self._games.setdefault(moment.row.game_id, {})[moment.row.version] = moment
                self._games.move_to_end(moment.row.game_id)
                if len(self._games) > _MOST_GAMES:
                    self._games.popitem(last=False)
