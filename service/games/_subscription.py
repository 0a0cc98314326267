"""A connection's place at a table: all that an adapter ever holds of a game."""

from collections.abc import Callable, Mapping
from enum import Enum, auto
from typing import Any, Generic, Protocol, TypeVar

from attrs import define

from engines.clock import Reading
from engines.table import Table
from engines.values import Audience, Event, GameId, Seat, Version, Viewer
from service.players import Player

View = TypeVar("View")


class DetachReason(Enum):
    DISPLACED = auto()
    """The same player has taken the seat on another connection."""
    LOST = auto()
    """The server no longer knows how the game stands. Rejoining shows what the log holds."""
    UNSEATED = auto()
    """The player has left the lobby, and the seat may go to another."""
    ERASED = auto()
    MOVED = auto()
    """The lobby has gone on without the player, who should be found another."""


@define(eq=False)
class Subscription(Generic[View]):
    """The table keeps it up to date, event by event."""

    game_id: GameId
    viewer: Viewer
    newly_seated: bool
    version: Version
    table: Table
    view: View
    players: Mapping[Seat, Player]
    """It has whoever sits in each seat, or sat there last."""
    present: frozenset[Seat]
    read_clock: Callable[[], Reading | None] = lambda: None
    passing: bool = False
    """It lasts for one request: its player is not held to be present, and displaces nobody."""
    may_take_back: bool = False
    must_begin: bool = False
    """The lobby waits for this viewer: to deal, say, or to be ready."""

    @property
    def clock(self) -> Reading | None:
        """Reads the clock at this moment."""
        return self.read_clock()

    @property
    def seat(self) -> Seat:
        assert not isinstance(self.viewer, Audience), "a watcher has no seat"
        return self.viewer

    @property
    def names(self) -> dict[Seat, str]:
        return {seat: player.name for seat, player in self.players.items()}


class Observer(Protocol):
    """It hears of a game, only ever after the commit. No method may block."""

    def on_attach(self, subscription: Subscription[Any]) -> None:
        """It is given the game as it stands. Every later event follows, once and in order."""

    def on_event(self, event: Event) -> None:
        """It is given the viewer's version of an event.

        The subscription shows the game after it.
        """

    def on_presence(self, seat: Seat, present: bool) -> None:
        """Another seat's player has connected, perhaps anew, or is gone."""

    def on_dismissal(self, reason: DetachReason) -> None: ...


class Bystander:
    """An observer that only notes where it has come to."""

    def on_attach(self, subscription: Subscription[Any]) -> None:
        self.subscription = subscription

    def on_event(self, event: Event) -> None:
        pass

    def on_presence(self, seat: Seat, present: bool) -> None:
        pass

    def on_dismissal(self, reason: DetachReason) -> None:
        pass
