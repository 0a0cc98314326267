"""The messages that are owed. A job only names what one is about: the inbox gives the words."""

from collections import defaultdict
from collections.abc import Sequence
from enum import StrEnum
from typing import Self

import attrs
from attrs import field, frozen
from sqlalchemy import Connection, bindparam, select

from engines.values import GameId, PlayerId
from service.games import STILL_SEATED, seats, turns
from service.inbox import TURN_STARTED
from service.kernel import JobKind, in_batches, schedule, uptime_in
from service.notes import CHAT_RECEIVED, Alert
from service.push._tables import subscriptions

PUSH = JobKind("push", at_once=20)
SUBSCRIBED = "push.subscribed"
"""It is the type of the first message, by which a player sees that notifications arrive."""

PAUSE_SECONDS = 3.0
"""It lets a result be marked as seen, and makes one message of several changes in a row."""
_LONGEST_WARNING, _SHORTEST_WARNING = 12 * 3600, 60

_OF_PLAYERS = select(*subscriptions.c["player_id", "id"]).where(
    subscriptions.c.player_id.in_(bindparam("players", expanding=True))
)
_DEADLINES = (
    select(turns.c.game_id, turns.c.deadline)
    .join_from(seats, turns, (turns.c.game_id == seats.c.game_id) & (turns.c.seat == seats.c.seat))
    .where(seats.c.player_id == bindparam("player"), STILL_SEATED)
)


class Stage(StrEnum):
    NEW = "new"
    SECOND_LOOK = "second_look"
    """The player seemed to be at the table, but their connection may have been dead."""
    WARNING = "warning"
    """The deadline of their turn is near."""


@frozen
class Owed:
    subscription: int
    type: str
    game: GameId | None = None
    tournament: int | None = None
    stage: Stage = field(default=Stage.NEW, converter=Stage)

    @property
    def subject(self) -> str:
        """A later message on the same subject replaces an earlier, here and on the device."""
        if self.game is not None:
            return f"{'chat' if self.type == CHAT_RECEIVED else 'game'}-{self.game}"
        return self.type if self.tournament is None else f"tournament-{self.tournament}"

    def at(self, stage: Stage) -> Self:
        """A warning is about the turn, whatever the last news of its game was."""
        type = TURN_STARTED if stage is Stage.WARNING else self.type
        return attrs.evolve(self, type=type, stage=stage)

    def schedule(self, connection: Connection, after: float) -> None:
        key = f"{self.subscription}:{self.subject}"
        schedule(connection, PUSH, key, after=after, payload=attrs.asdict(self))


def owe_messages(connection: Connection, alerts: Sequence[Alert]) -> None:
    """One look-up serves a whole batch of moves, and is all that it costs without subscriptions."""
    theirs = defaultdict[PlayerId, list[int]](list)
    for players in in_batches({each.player for each in alerts}):
        for player, subscription in connection.execute(_OF_PLAYERS, {"players": players}).all():
            theirs[player].append(subscription)
    for each in alerts:
        for subscription in theirs[each.player]:
            owed = Owed(subscription, each.type, each.game, each.tournament)
            owed.schedule(connection, PAUSE_SECONDS)


def owe_first_messages(connection: Connection, player: PlayerId, subscription: int) -> None:
    """A new subscription is greeted, and is warned of the deadlines that are running already."""
    Owed(subscription, SUBSCRIBED).schedule(connection, 0)
    for game, deadline in connection.execute(_DEADLINES, {"player": player}).all():
        if wait := seconds_until_warning((deadline - uptime_in(connection)) / 1000):
            Owed(subscription, TURN_STARTED, game, stage=Stage.WARNING).schedule(connection, wait)


def seconds_until_warning(time_left: float) -> float | None:
    """It comes when a quarter of that time is left, or else with half a day to go."""
    ahead = min(time_left / 4, _LONGEST_WARNING)
    return time_left - ahead if ahead >= _SHORTEST_WARNING else None
