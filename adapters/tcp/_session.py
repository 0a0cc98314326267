"""The base of each protocol's session: messages to commands, and events to messages."""

from abc import ABC, abstractmethod
from collections.abc import Callable
from functools import partial
from typing import Any, ClassVar, Generic, TypeVar

import trio
from attrs import frozen

from adapters.tcp._connection import Connection, Job
from adapters.tcp._parser import Malformed, Parser
from engines.table import Forfeited, describe_table_event
from engines.values import Audience, Event, Refusal, Seat
from service import GameService
from service.games import DetachReason, Subscription
from service.lobby import ProtocolLimit, has_ended
from service.refusals import ConnectionRefusals, as_text
from service.sessions import RoundSeeker

Message = TypeVar("Message")
View = TypeVar("View")

_HANDOVER_SECONDS = 5.0
_ROUND, _LOST_NOTICE_SECONDS = "round", 10.0


class Session(ABC, Generic[Message, View]):
    """`start`, `handle` and the connection's timers run one at a time. The `on_` methods can be
    called whenever one of those waits."""

    kind: ClassVar[str]

    def __init__(
        self, connection: Connection, service: GameService, parser: Parser[Message]
    ) -> None:
        self.connection = connection
        self.parser = parser
        self.settings = service.settings
        self.player_session = service.admit(self.kind, connection.address, self)
        self.player_session.identity.link = self
        self._limit = self.player_session.protocol_limit = ProtocolLimit(
            service.hosted[self.kind].rules
        )
        connection.refusals = self._refusals = ConnectionRefusals(
            service.context, self.kind, self.player_session.identity, self.show_message
        )
        self._typed_key: str | None = None
        self._nursery = service.context.nursery
        self._handing_over = False
        self._service = service
        self._round: RoundSeeker | None = None

    @property
    def at(self) -> Subscription[View]:
        """This is the place at a table, for code that only runs when there is one."""
        assert self.player_session.subscription is not None
        return self.player_session.subscription

    @property
    def names(self) -> dict[Seat, str]:
        """A client knows itself by what it typed, so it alone is sent its key for its name."""
        at = self.at
        if self._typed_key is None or isinstance(at.viewer, Audience):
            return at.names
        return at.names | {at.viewer: self._typed_key}

    @property
    def how_it_ended(self) -> str | None:
        """Says in words how the game ended, or that it goes on without this seat."""
        if not has_ended(at := self.at):
            return None
        table = at.table
        exits = [Forfeited(seat, each.exit) for seat, each in table.seats.items() if each.exit]
        story = [describe_table_event(e, at.names) for e in (*exits, table.ending) if e]
        return " ".join(story if table.over else [*story, "The game goes on."])

    async def come_back(self) -> bool:
        """Goes to an ending that this player missed; failing that, to their running game."""
        return await self.player_session.revisit() or await self.player_session.resume()

    async def to_tournament(self, again: Job) -> bool:
        """Says whether a tournament has seated them, or they must wait for it.

        Then `again` is run.
        """
        self.stop_waiting()
        if self.player_session.identity.credential is None:
            return False
        wake = partial(self.connection.set_timer, _ROUND, 0, again)
        self.connection.set_timer(_ROUND, _LOST_NOTICE_SECONDS, again)
        rules = self._service.hosted[self.kind].rules
        self._round = seeker = RoundSeeker(self._service.context, self.player_session, rules, wake)
        taken = await seeker.seek()
        if not seeker.waiting:
            self.stop_waiting()
        return taken

    @property
    def waits_for_round(self) -> bool:
        return self._round is not None

    def stop_waiting(self) -> None:
        if self._round is not None:
            self._round.stop()
            self._round = None
            self.connection.cancel_timer(_ROUND)

    async def sign_in(self, typed: str) -> Refusal | None:
        """Signs in by a name or a key."""
        identity = self.player_session.identity
        if isinstance(found := await identity.sign_in_by_name_or_key(typed), Refusal):
            return found
        # A moderator may have changed the name that others see.
        self._typed_key = typed if typed != found.name else None
        return None

    def passed_over(self) -> Refusal | None:
        """Says why a table was not for this client, if one has not been since the last call."""
        refusal, self._limit.last_refusal = self._limit.last_refusal, None
        return refusal

    def show_message(self, message: bytes) -> str:
        """Writes a refused message for its sender's account to read, with any key hidden."""
        return as_text(message)

    async def start(self) -> None:
        """It is called before the first message."""

    def close(self) -> None:
        """It is called once, however the connection ends."""
        self.stop_waiting()
        if self._handing_over:
            self._nursery.start_soon(self._leave_after_the_handover)
        else:
            self.player_session.close()

    async def peer_answers(self) -> bool:
        return await self.connection.peer_answers()

    def give_way(self) -> None:
        """A running game's seat is held until the newcomer takes it, or it would count as left."""
        at = self.player_session.subscription
        if at is not None and at.table.started:
            self._handing_over = True
            self.connection.close()
        else:
            self.player_session.on_dismissal(DetachReason.DISPLACED)

    def when_delivered(self, callback: Callable[[], None]) -> None:
        if not self._handing_over:
            self.connection.when_delivered(callback)

    async def _leave_after_the_handover(self) -> None:
        try:
            await trio.sleep(_HANDOVER_SECONDS)
        finally:
            self.player_session.close()

    @abstractmethod
    async def handle(self, message: Message) -> None: ...

    @abstractmethod
    def on_attach(self, subscription: Subscription[View]) -> None: ...

    @abstractmethod
    def on_event(self, event: Event) -> None: ...

    def on_presence(self, seat: Seat, present: bool) -> None:
        """Most protocols have no way to say it."""

    def on_dismissal(self, reason: DetachReason) -> None:
        self.connection.close()

    def on_malformed(self, message: Malformed) -> None:
        """It has been counted already; most protocols give no answer."""

    def on_unfinished(self) -> None:
        """It is called before closing a connection that left a message unfinished."""


@frozen
class GameListener:
    name: str
    default_port: int
    session: Callable[[Connection, GameService], Session[Any, Any]]
    answers_bans: bool = False
    """Its protocol has words for a ban, so a banned client is let in to hear them."""
