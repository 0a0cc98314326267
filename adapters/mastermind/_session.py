"""A Mastermind client's session."""

import re
from collections import deque
from functools import partial

from attrs import frozen

from adapters.mastermind import _wire as wire
from adapters.mastermind._tokens import MASK, Token, decode_token, encode_token
from adapters.mastermind._wire import Dialect, Status
from adapters.tcp._connection import Connection
from adapters.tcp._parser import ProtocolError
from adapters.tcp._session import Session
from engines.mastermind import MASTERMIND
from engines.mastermind.model import Code, Guess, Guessed, Options
from engines.mastermind.view import View
from engines.table import Abandoned, Finished
from engines.values import Event, Refusal
from service import GameService
from service.base import MAX_NAME_LENGTH, clean_name
from service.games import Subscription
from service.players import TOO_MANY_PLAYERS, Realm, label, looks_like_key
from service.ratings import runs_at
from service.refusals import as_text
from service.sessions import KEY_NEEDED
from service.settings import boolean, setting

_NOT_OK = "The first packet's data is the two letters OK. Until then, all else is ignored."
_BAD_NAME = Refusal(f"A username has 3 to {MAX_NAME_LENGTH} printable characters, in UTF-8.")
_CONFLICT = "Another connection is playing as this player, so this one got 409."
_SHORTEST_NAME = 3
_START_OF_A_TOKEN = b"e"
_ALWAYS_A_NAME = re.compile("[a-z]{3,16}")
"""The spec guarantees these, whatever they look like."""


@frozen
class MastermindSettings:
    usernames: bool = setting(True, boolean, "Ask for a username; otherwise show neutral labels.")


class MastermindSession(Session[bytes, View]):
    """It answers after each of its own commands. The protocol can tell of no other change."""

    kind = MASTERMIND.kind
    _game: Subscription[View]
    """Unlike `at`, it outlasts a detachment, which can come while a reply is being read."""

    def __init__(self, connection: Connection, service: GameService) -> None:
        self._packets = wire.PacketParser()
        super().__init__(connection, service, self._packets)
        self._queries = service.queries
        self._usernames = service.settings.section(MastermindSettings).usernames
        self._identity = self.player_session.identity
        self._status = Status.CONSENT
        self._guessing = False
        self._sent_tokens: deque[bytes] = deque(maxlen=2)
        """These are the token that began the last game, and the one that followed its loss."""

    async def handle(self, message: bytes) -> None:
        match self._status:
            case Status.CONSENT if message == b"OK":
                await self._greet()
            case Status.CONSENT:
                self.connection.count_bad_message(_NOT_OK)
            case Status.NAME_WANTED | Status.NAME_REFUSED:
                await self._register(message)
            case Status.NO_GAME:
                if request := wire.read_scoreboard_request(message):
                    await self._send_scoreboard(*request)
                elif not message.startswith(_START_OF_A_TOKEN) and _is_a_key(message):
                    await self._register(message)
                else:
                    await self._start(message)
            case Status.PLAYING:
                before = self._game.view
                await self._guess(wire.read_attempt(message, before.options.length))
                self._send_answers(len(before.attempts))
                await self._go_on_if_over()

    def on_attach(self, subscription: Subscription[View]) -> None:
        self._game = subscription

    def on_event(self, event: Event) -> None:
        from_elsewhere = isinstance(event, Guessed | Finished) and not self._guessing
        if from_elsewhere or isinstance(event, Abandoned):
            self.connection.close()

    def show_message(self, message: bytes) -> str:
        return as_text(message, lines=False)

    @property
    def _original(self) -> bool:
        return self._packets.dialect is Dialect.ORIGINAL

    async def _greet(self) -> None:
        address, keys_only = str(self.connection.address), self._identity.needs_key
        known = None if keys_only else await self._identity.look_up(Realm.ADDRESS, address)
        if known and await self._identity.is_claimed_by_another(known):
            self._refuse_as_conflict()
        elif self._usernames and not (known and known.chosen_name):
            self._set_status(Status.NAME_WANTED)
        else:
            await self._enter(None)

    async def _register(self, data: bytes) -> None:
        name = clean_name(data.decode(errors="surrogateescape"), shortest=_SHORTEST_NAME)
        refusal: Refusal | None = _BAD_NAME
        if name and _is_a_key(data):
            # Nothing is tied to the address, so its next client is asked for a name again.
            if not isinstance(found := await self._identity.sign_in_by_key(name), Refusal):
                await self._resume_or_wait(with_name=False)
                return
            refusal = found
        elif name and self._identity.needs_key:
            refusal = KEY_NEEDED
        elif name:
            allowed = _ALWAYS_A_NAME.fullmatch(name)
            refusal = None if allowed else await self._identity.objection_to(name)
        if refusal is None:
            await self._enter(name)
        else:
            self._set_status(Status.NAME_REFUSED)
            self.connection.count_bad_message(refusal.reason)

    async def _enter(self, new_name: str | None) -> None:
        address = str(self.connection.address)
        player = await self._identity.sign_in(Realm.ADDRESS, address, new_name)
        if isinstance(player, Refusal):
            too_many = player is TOO_MANY_PLAYERS
            raise ProtocolError("too many new players" if too_many else "not admitted")
        if await self._identity.claim(player):
            await self._resume_or_wait(with_name=not new_name)
        else:
            self._refuse_as_conflict()

    async def _resume_or_wait(self, *, with_name: bool) -> None:
        # The protocol has no words for an abandoned game.
        missed = await self.player_session.revisit() and isinstance(
            self._game.table.ending, Finished
        )
        if missed or await self.player_session.resume():
            await self._present_game(with_name=with_name, with_token=True)
            await self._go_on_if_over()
        else:
            self.player_session.step_away()
            self._wait_for_a_token(with_name=with_name)

    async def _start(self, data: bytes) -> None:
        token = decode_token(data, backwards=self._original)
        if not await self._identity.claim(self.player_session.player):
            self._refuse_as_conflict()
        elif await self.player_session.resume():
            # Left by another connection while this one waited. The token's game is not played.
            await self._present_game(with_name=not self._original, with_token=True)
        else:
            # The authors' client asks for a game with the token that it was last started with.
            is_an_echo = self._original and data in self._sent_tokens
            await self._open(
                Options(token.colours, len(token.code), token.max_attempts, mode=token.mode)
            )
            for attempt in () if is_an_echo else token.attempts:
                if not self._game.table.over:
                    await self._guess(attempt)
            await self._present_game(with_name=False, with_token=self._original)
            await self._go_on_if_over()

    async def _open(self, options: Options) -> None:
        if refusal := await self.player_session.open(options):
            raise ProtocolError(refusal.reason)

    async def _guess(self, pegs: Code) -> None:
        self._guessing = True
        refusal = await self.player_session.play(Guess(pegs))
        self._guessing = False
        if refusal:
            raise ProtocolError(refusal.reason)

    async def _present_game(self, *, with_name: bool, with_token: bool) -> None:
        token = await self._token(reveal=False) if with_token else None
        self._set_status(Status.PLAYING, with_name)
        if token:
            self._send(token)
        self._send_answers(0)

    async def _go_on_if_over(self) -> None:
        ending, options = self._game.table.ending, self._game.view.options
        if not isinstance(ending, Finished):
            return
        if ending.winners and self._original:
            await self._open(options)
            return
        if not ending.winners:
            self._send(await self._token(reveal=True))
        self.player_session.step_away()
        self._wait_for_a_token(with_name=not self._original)

    def _wait_for_a_token(self, *, with_name: bool) -> None:
        self._identity.release_claim()
        self._set_status(Status.NO_GAME, with_name)

    async def _token(self, *, reveal: bool) -> bytes:
        view, over = self._game.view, self._game.table.over
        options, run = view.options, await self.player_session.latest_run()
        current = run is not None and (over or run.goes_on_with(options.difficulty))
        token = Token(
            options.mode,
            *((run.points, run.wins) if run and current else (0, 0)),
            options.colours,
            options.max_attempts,
            view.code if reveal and view.code else (MASK,) * options.length,
            tuple(attempt.pegs for attempt in view.attempts),
        )
        self._sent_tokens.append(encode_token(token, backwards=self._original))
        return self._sent_tokens[-1]

    async def _send_scoreboard(self, size: int, offset: int) -> None:
        page = partial(runs_at, kind=self.kind, limit=min(size, wire.MOST_ENTRIES), offset=offset)
        self._send(wire.scoreboard_page(await self._queries.run(page)))

    def _send_answers(self, start: int) -> None:
        for attempt in self._game.view.attempts[start:]:
            self._send(wire.numbers(attempt.perfect, attempt.partial))

    def _refuse_as_conflict(self) -> None:
        self._set_status(Status.CONFLICT)
        self.connection.note_refusal(_CONFLICT)
        self.connection.close()

    def _set_status(self, status: Status, with_name: bool = False) -> None:
        self._status = status
        self._send(wire.numbers(status))
        if with_name:
            player = self.player_session.player
            self._send((player.name if self._usernames else label(player.id)).encode())

    def _send(self, data: bytes) -> None:
        self.connection.send(wire.packet(self._packets.dialect or Dialect.SPEC, data))


def _is_a_key(data: bytes) -> bool:
    """A mistyped key counts too."""
    text = data.decode(errors="replace").strip(" ")
    return (
        len(text) <= MAX_NAME_LENGTH and not _ALWAYS_A_NAME.fullmatch(text) and looks_like_key(text)
    )
