"""Whom a game waits for. Only a replay tells, so the latest answers are remembered."""

import threading
from collections import OrderedDict, deque
from collections.abc import Mapping, Sequence
from contextlib import suppress
from typing import Any, NamedTuple

import structlog
from attrs import Factory, frozen
from sqlalchemy import Connection

from engines import referee
from engines.clock import Clock
from engines.contract import AnyRules, Game
from engines.table import Table
from engines.values import GameId, Seat, Version
from service.base import DamagedGame, NotFound
from service.games import HostedGame, read_games, replay_log
from service.history._checkpoints import EVENTS_APART
from service.history._hosted import HostedGames
from service.history._replays import Replay
from service.kernel import in_batches

MOST_REMEMBERED = 10_000
_GAMES_AT_A_TIME = 50
_LONG = 5 * EVENTS_APART

log = structlog.get_logger()


class LogEnd(NamedTuple):
    """A game's last event. Its time tells it from another that has taken its version."""

    game: GameId
    kind: str
    version: Version
    at: int


@frozen
class Turn:
    """A game without its play, which is small and holds no secret. A damaged one has no seats."""

    end: LogEnd
    table: Table = Factory(Table)
    clock: Clock | None = None
    awaited: tuple[Seat, ...] = ()
    moved: frozenset[Seat] = frozenset()

    @classmethod
    def of(cls, end: LogEnd, rules: AnyRules, game: Game[Any]) -> "Turn":
        try:
            return cls(end, game.table, game.clock, referee.waiting_for(rules, game), game.moved)
        except Exception:
            # Many players' games are read together, and one game's bug must not fail them all.
            log.exception("cannot tell whose turn it is", game=end.game)
            return cls(end)


_remembered: OrderedDict[GameId, Turn] = OrderedDict()
_lock = threading.Lock()


def recall_turn(end: LogEnd) -> Turn | None:
    turn = _remembered.get(end.game)
    return remember_turn(turn) if turn is not None and turn.end == end else None


def remember_turn(turn: Turn) -> Turn:
    with _lock:
        _remembered[turn.end.game] = turn
        _remembered.move_to_end(turn.end.game)
        if len(_remembered) > MOST_REMEMBERED:
            _remembered.popitem(last=False)
    return turn


def replay_turns(
    connection: Connection, hosted: Mapping[str, HostedGame], ends: Sequence[LogEnd]
) -> list[Turn]:
    """Each is as it stood at that end, whatever has been added since."""
    turns = {end: Turn(end) for end in ends}
    for batch in in_batches([end for end in ends if end.version <= _LONG], _GAMES_AT_A_TIME):
        stored = read_games(connection, {end.game: Version(0) for end in batch})
        for end in batch:
            rules, codec = hosted[end.kind].rules, hosted[end.kind].codec
            with suppress(DamagedGame):
                for *_, game in deque(replay_log(rules, codec, stored[end.game][: end.version]), 1):
                    turns[end] = Turn.of(end, rules, game)
    checkpoints = hosted.checkpoints if isinstance(hosted, HostedGames) else None
    for end in (end for end in ends if end.version > _LONG):
        with suppress(DamagedGame, NotFound):
            versions = range(end.version, end.version + 1)
            game = Replay(connection, hosted, end.game, versions, checkpoints).game(end.version)
            turns[end] = Turn.of(end, hosted[end.kind].rules, game)
    return list(turns.values())
