"""Leads players to their games: pages, and clients that can only ask for any game at all."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial

from attrs import frozen
from sqlalchemy import Connection, func, select

from engines.contract import AnyRules
from engines.table import Status, Terms
from engines.values import GameId, PlayerId
from service.base import SECOND, NotFound, could_be_an_id
from service.games import games, seats
from service.kernel import AnySelect, Context
from service.notes import INBOX_CHANGED
from service.tournaments._tables import entrants, tournament_events, tournaments

_EARLIEST = 3600 * SECOND
"""A client waits no longer than this for a start that has a set time."""


@frozen
class Expected:
    games: list[GameId]
    """They should go to the first of these that will have them."""
    wait: bool
    """A game will be theirs before long, so they should begin no other."""


def _expected(connection: Connection, rules: AnyRules, player: PlayerId, now: int) -> Expected:
    """Tournaments of days have no claim on a connection, and are left to the usual order."""
    entered = (
        select(tournaments.c.clock)
        .join(entrants, entrants.c.tournament_id == tournaments.c.id)
        .where(
            entrants.c.player_id == player, entrants.c.contends, tournaments.c.kind == rules.kind
        )
        .where(tournaments.c.starts_at.is_(None) | (tournaments.c.starts_at < now + _EARLIEST))
    )
    wait = not all(Terms(clock).slow for clock in connection.scalars(entered))
    running = _running(player).where(seats.c.kind == rules.kind)
    running = running.order_by(games.c.tournament.is_(None), games.c.opened_at)
    live = [row for row in connection.execute(running) if not Terms(row.clock).slow]
    # Waiting must not cost them another game that their absence could lose.
    urgent = [
        row.id
        for row in live
        if row.tournament or (wait and (Terms(row.clock).control or not rules.waits_for_ever))
    ]
    return Expected(urgent, wait)


@dataclass(frozen=True)
class Pulse:
    version: int
    game: GameId | None
    """The player is in this game of the tournament now."""
    live: bool


def pulse_of(connection: Connection, id: int, player: PlayerId | None) -> Pulse:
    """It replays nothing, so every open page can ask for it often."""
    if not could_be_an_id(id):
        raise NotFound(f"there is no tournament {id}")
    latest = select(func.max(tournament_events.c.version)).filter_by(tournament_id=id)
    own = _running(player).where(games.c.tournament == id) if player else None
    row = None if own is None else connection.execute(own).first()
    live = row is not None and not Terms(row.clock).slow
    return Pulse(connection.scalar(latest) or 0, None if row is None else row.id, live)


def _running(player: PlayerId) -> AnySelect:
    return (
        select(*games.c["id", "clock", "tournament"])
        .join(seats, seats.c.game_id == games.c.id)
        .where(seats.c.player_id == player, seats.c.status == Status.PLAYING.value)
        .where(seats.c.exit.is_(None))
    )


class WaitingRoom:
    def __init__(self, context: Context) -> None:
        self._context = context
        self._waiting: dict[PlayerId, dict[Callable[[], None], None]] = {}
        context.notices.follow(INBOX_CHANGED, self._wake)

    async def enter(self, rules: AnyRules, player: PlayerId, wake: Callable[[], None]) -> Expected:
        """Until `leave`, `wake` is called whenever the answer may have changed."""
        self._waiting.setdefault(player, {})[wake] = None
        find = partial(_expected, rules=rules, player=player, now=self._context.clock())
        return await self._context.reader.run(find)

    def leave(self, player: PlayerId, wake: Callable[[], None]) -> None:
        self._waiting.get(player, {}).pop(wake, None)
        if not self._waiting.get(player):
            self._waiting.pop(player, None)

    async def _wake(self, changed: set[PlayerId] | None) -> None:
        for player in list(self._waiting) if changed is None else sorted(changed):
            for wake in list(self._waiting.get(player, ())):
                wake()
