"""What a Rummy session needs of each dialect."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Sequence

from adapters.rummy._settings import RummySettings
from adapters.rummy._wire import Message, without_separators
from adapters.tcp._connection import Connection
from engines.contract import Arrival
from engines.rummy.model import Dealt
from engines.rummy.view import View
from engines.table import Abandoned, Finished, Seated
from engines.values import Event, Names, Refusal, Seat
from service.games import Subscription
from service.sessions import PlayerSession

NOT_WHILE_SEATED = "That is not a type of message that a seated player sends."


class Dialect(ABC):
    arrival = Arrival()

    def __init__(
        self, connection: Connection, player_session: PlayerSession, settings: RummySettings
    ) -> None:
        self.connection = connection
        self.player_session = player_session
        self.settings = settings
        self.read_names: Callable[[], Names] = lambda: self.at.names

    @property
    def at(self) -> Subscription[View]:
        assert self.player_session.subscription is not None
        return self.player_session.subscription

    @property
    def names(self) -> Names:
        return without_separators(self.read_names())

    def on_event(self, event: Event) -> None:
        match event:
            case Seated(seat):
                self.announce_player(self.names[seat])
            case Dealt():
                self.begin(rejoining=False)
            case Finished():
                self.end(event.winners)
            case Abandoned():
                self.end(())
            case _:
                self.report(event)

    def close(self) -> None:  # noqa: B027
        pass

    @abstractmethod
    def alias(self, connect: Message) -> str: ...

    @abstractmethod
    def refuse(self, reason: str, why: Refusal | None = None) -> None: ...

    @abstractmethod
    def welcome(self) -> None: ...

    @abstractmethod
    async def handle(self, message: Message) -> None:
        """Handles a message from a seated player."""

    @abstractmethod
    def announce_player(self, name: str) -> None: ...

    @abstractmethod
    def begin(self, *, rejoining: bool) -> None: ...

    @abstractmethod
    def report(self, event: Event) -> None:
        """Reports any event of a round."""

    @abstractmethod
    def end(self, winners: Sequence[Seat], story: str | None = None) -> None:
        """`story` is for a player who was not there."""
