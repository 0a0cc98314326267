"""Everyone on this server who is attached to one table, and what each of them gets to see."""

from collections.abc import Callable, Mapping
from typing import Any

import structlog

from engines import referee
from engines.table import Seated
from engines.takebacks import may_take_back
from engines.values import Event, PlayerId, Seat, Viewer
from service.games._journal import Journal
from service.games._presence import UNSEEN, Presences, SeatPresence
from service.games._stopwatch import Stopwatch
from service.games._subscription import DetachReason, Observer, Subscription
from service.players import Player

log = structlog.get_logger()


class Viewers:
    __slots__ = ("_journal", "_observers", "over_tcp", "players", "presences", "stopwatch")

    def __init__(self, journal: Journal, stopwatch: Stopwatch | None = None) -> None:
        self._journal = journal
        self.stopwatch = stopwatch
        self._observers: dict[Subscription[Any], Observer] = {}
        self.players: dict[Seat, Player] = {}
        self.presences: Presences = {}
        self.over_tcp: tuple[Viewer, ...] = ()
        """The latest connection here of these viewers was a TCP client's."""

    def __bool__(self) -> bool:
        return bool(self._observers)

    def __contains__(self, subscription: Subscription[Any]) -> bool:
        return subscription in self._observers

    @property
    def present(self) -> frozenset[Seat]:
        return frozenset(seat for seat, presence in self.presences.items() if presence.ongoing)

    @property
    def passing(self) -> frozenset[Viewer]:
        return frozenset(each.viewer for each in self._observers if each.passing)

    def at(self, seat: Seat) -> Subscription[Any] | None:
        return next((a for a in self._observers if a.viewer == seat and not a.passing), None)

    def add(
        self, viewer: Viewer, observer: Observer, newly_seated: bool, *, passing: bool = False
    ) -> None:
        journal = self._journal
        view = journal.hosted_game.rules.view(journal.game, viewer)
        subscription = Subscription(
            journal.game_id,
            viewer,
            newly_seated,
            journal.version,
            journal.game.table,
            view,
            self.players,
            self.present,
            passing=passing,
            may_take_back=may_take_back(journal.game, viewer),
            must_begin=viewer in self._holding_up(),
        )
        if self.stopwatch is not None:
            subscription.read_clock = self.stopwatch.read
        self._observers[subscription] = observer
        if not passing:
            self.over_tcp = tuple(each for each in self.over_tcp if each != viewer)
            self.over_tcp += (viewer,) if getattr(observer, "protocol_limit", None) else ()
        self._tell(observer, observer.on_attach, subscription)

    def remove(self, subscription: Subscription[Any]) -> None:
        del self._observers[subscription]

    def dismiss(self, subscription: Subscription[Any], reason: DetachReason) -> None:
        if observer := self._observers.pop(subscription, None):
            self._tell(observer, observer.on_dismissal, reason)

    def dismiss_all(self, reason: DetachReason, seat: Seat | None = None) -> None:
        """With a seat, it dismisses only those who see that seat's cards."""
        for subscription in [each for each in self._observers if seat in (None, each.viewer)]:
            self.dismiss(subscription, reason)

    def announce(self, event: Event, newcomers: Mapping[PlayerId, Player]) -> None:
        """This is the one place where a game's state becomes what a viewer sees."""
        journal = self._journal
        rules, game = journal.hosted_game.rules, journal.game
        if isinstance(event, Seated):
            self.players[event.seat] = newcomers[event.player]
        if game.clock is not None and self.stopwatch is not None:
            self.stopwatch.follow()
        holding_up = () if game.table.started else self._holding_up()
        for subscription, observer in list(self._observers.items()):
            subscription.version, subscription.table = journal.version, game.table
            subscription.view = rules.view(game, subscription.viewer)
            subscription.must_begin = subscription.viewer in holding_up
            subscription.may_take_back = may_take_back(game, subscription.viewer)
            self._tell(
                observer, observer.on_event, referee.reveal(rules, event, subscription.viewer)
            )

    def set_presence(self, seat: Seat, presence: SeatPresence | None) -> None:
        before = self.presences.get(seat)
        others = {s: each for s, each in self.presences.items() if s != seat}
        self.presences = others | {seat: presence} if presence else others
        here = presence is not None and presence.ongoing
        if self.stopwatch is not None:
            self.stopwatch.expect(seat, unseen=presence is not None and presence.token == UNSEEN)
        if presence == before or not (here or (before is not None and before.ongoing)):
            return
        present = self.present
        if self.stopwatch is not None:
            self.stopwatch.follow(present)
        for subscription, observer in list(self._observers.items()):
            subscription.present = present
            if subscription.viewer != seat:
                self._tell(observer, observer.on_presence, seat, here)

    def adopt(self, stored: Presences, own_server: int) -> None:
        """Take the database's word on who is where, except about this server's own players."""
        for seat in self.presences.keys() | stored.keys():
            presence, mine = stored.get(seat), self.presences.get(seat)
            if presence is not None and presence.server_id == own_server:
                if mine is not None and mine.token == presence.token:
                    continue
                # Left by a table that this server lost, and about to be deleted.
                presence = None
            if subscription := self.at(seat):
                self.dismiss(
                    subscription, DetachReason.DISPLACED if presence else DetachReason.LOST
                )
            self.set_presence(seat, presence)

    def rename(self, players: Mapping[PlayerId, Player]) -> None:
        for seat, player in self.players.items():
            self.players[seat] = players.get(player.id, player)

    def _holding_up(self) -> tuple[Seat, ...]:
        game, rules = self._journal.game, self._journal.hosted_game.rules
        return () if game.table.started else referee.waiting_for(rules, game)

    def _tell(self, observer: Observer, method: Callable[..., None], *arguments: object) -> None:
        try:
            method(*arguments)
        except Exception:
            # It has missed something, so it goes; the others must still hear.
            log.exception("an observer failed", game=self._journal.game_id)
            if method != observer.on_dismissal:
                self._tell(observer, observer.on_dismissal, DetachReason.LOST)
