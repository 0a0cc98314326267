"""A Rummy client's session: getting a seat. The rest is its dialect's."""

from typing import NamedTuple

from adapters.rummy._dialect import Dialect
from adapters.rummy._original_dialect import OriginalDialect
from adapters.rummy._settings import RummySettings
from adapters.rummy._spec_dialect import SpecDialect
from adapters.rummy._wire import HOST, SEPARATOR, Message, MessageParser
from adapters.tcp._connection import Connection
from adapters.tcp._session import Session
from engines.rummy import RUMMY
from engines.rummy.view import View
from engines.table import Finished
from engines.values import Event, Refusal
from service import GameService
from service.base import clean_name
from service.games import Subscription
from service.lobby import TABLES_FULL, TABLES_IN_PLAY
from service.players import TOO_MANY_PLAYERS

PLAYER_PORT = 55000
BAD_ALIAS = Refusal(
    "An alias has 1 to 32 printable characters and no spaces around them. It is not 'host', and"
    " has no comma, colon or lone hyphen. Choose another."
)


class _TurnedAway(NamedTuple):
    words: str
    """These are the protocol's own words, which often do not say why."""
    why: Refusal | None = None


class RummySession(Session[Message, View]):
    kind = RUMMY.kind

    def __init__(self, connection: Connection, service: GameService) -> None:
        super().__init__(connection, service, MessageParser())
        self._settings = service.settings.section(RummySettings)
        self._dialect: Dialect = SpecDialect(connection, self.player_session, self._settings)
        self._missed_the_end = False

    async def handle(self, message: Message) -> None:
        if self.player_session.subscription is not None:
            await self._dialect.handle(message)
        elif message.type == "CONNECT":
            dialect = OriginalDialect if message.is_original else SpecDialect
            self._dialect = dialect(self.connection, self.player_session, self._settings)
            self._dialect.read_names = lambda: self.names
            if refusal := await self._seat(self._dialect.alias(message)):
                self.player_session.identity.release_claim()
                self._dialect.refuse(*refusal)
                self.connection.count_bad_message(
                    refusal.why.reason if refusal.why else f"No seat was given: {refusal.words}."
                )
        else:
            self.connection.count_bad_message("Until a player is seated, only CONNECT is read.")
        if self.connection.banned:
            self.connection.close()

    def close(self) -> None:
        self._dialect.close()
        super().close()

    def on_attach(self, subscription: Subscription[View]) -> None:
        self._dialect.welcome()
        self._missed_the_end = (story := self.how_it_ended) is not None
        if story:
            ending = subscription.table.ending
            self._dialect.end(ending.winners if isinstance(ending, Finished) else (), story)
            self.player_session.identity.release_claim()
        elif subscription.table.started:
            self._dialect.begin(rejoining=not subscription.newly_seated)

    def on_event(self, event: Event) -> None:
        if not self._missed_the_end:
            self._dialect.on_event(event)

    async def _seat(self, alias: str) -> _TurnedAway | None:
        identity = self.player_session.identity
        if self.connection.banned:
            return _TurnedAway("ip banned")
        if self._settings.check_source_port and self.connection.port != PLAYER_PORT:
            return _TurnedAway(f"source port must be {PLAYER_PORT}")
        name = clean_name(alias)
        if name is None or name == HOST or SEPARATOR.search(name):
            return _TurnedAway("need new alias", BAD_ALIAS)
        if why := await self.sign_in(name):
            return _TurnedAway("ip in use" if why is TOO_MANY_PLAYERS else "need new alias", why)
        if await self.come_back():
            return None
        if self._settings.one_seat_per_address and await identity.shares_address_with_a_seat():
            return _TurnedAway("ip in use")
        if (no_table := await self.player_session.match(self._dialect.arrival)) is None:
            return None
        if no_table is TABLES_IN_PLAY:
            return _TurnedAway("game in progress already")
        return _TurnedAway("lobby full", None if no_table is TABLES_FULL else no_table)
