"""A browser at a table: its messages become commands, and events become frames."""

from functools import partial
from typing import Any

import trio

from adapters.web.live import _advice as advice
from adapters.web.live._chat import chat_message, is_a_line, say_at
from adapters.web.live._frames import Frame
from adapters.web.live._line import Line, Message
from engines.table import Seated, Unseated
from engines.values import Event, Refusal, Seat, Version
from service import GameService
from service.base import Address
from service.chat import ChatFollower
from service.games import DetachReason, Subscription, command_from_json
from service.kernel import WorkerFailed
from service.lobby import next_in_series
from service.sessions import ask_for_rematch

NOT_UNDERSTOOD = Refusal("That message was not understood.")
TOO_BUSY = Refusal("The server is too busy for that. Try again in a moment.")
MOVED = "You have been moved to another table, so that those who were ready could play."
REQUESTS = ("move", "draft", "hint", "resign", "rematch", "say")
"""Each is answered by the session's method of that name."""

_FAREWELLS = {
    DetachReason.DISPLACED: "This game is now open in another window.",
    DetachReason.UNSEATED: "You have left this table.",
    DetachReason.ERASED: "Your player has been erased.",
}


def goodbye(reason: str) -> Message:
    """After this message, a page does not reconnect by itself."""
    return {"type": "goodbye", "reason": reason}


def refused(wanted: str, refusal: Refusal) -> Message:
    return {"type": "refused", "to": wanted, "reason": refusal.reason}


def clock_of(at: Subscription[Any] | None) -> Message:
    """A clock can stop and start between moves."""
    return {"clock": reading} if at is not None and (reading := at.clock) else {}


class BrowserSession:
    def __init__(self, service: GameService, kind: str, address: Address, line: Line) -> None:
        self.player_session = service.admit(kind, address, self)
        self._service, self._line = service, line
        self._hosted_game = service.hosted[kind]
        self._rules = self._hosted_game.rules
        self._moved = trio.Event()
        self._chat = ChatFollower(service.context, lambda chat: line.send(chat_message(chat)))

    async def run(self, *, with_chat: bool = False) -> None:
        """Runs until the connection ends. Chat is sent only to a client that asks for it."""
        async with trio.open_nursery() as nursery:
            if with_chat and (player := self.player_session.identity.player):
                nursery.start_soon(self._chat.run, player.id)
            nursery.start_soon(self._move_on_when_moved)
            await self._line.run(self.handle, self.beat)
            nursery.cancel_scope.cancel()

    async def handle(self, message: Message) -> None:
        """Every request gets an answer, after the frames that it has caused."""
        wanted, at = str(message.get("type"))[:20], self.player_session.subscription
        if wanted == "beat" or at is None:
            return
        request = getattr(self, f"_{wanted}") if wanted in REQUESTS else None
        try:
            answer = await request(at, message) if request else NOT_UNDERSTOOD
        except WorkerFailed:
            answer = TOO_BUSY
        if answer is NOT_UNDERSTOOD:
            self._line.count_bad_message()
        if isinstance(answer, Refusal):
            answer = refused(wanted, answer)
        self._line.send(answer or {"type": "done", "to": wanted})

    async def beat(self) -> Message:
        at, player = self.player_session.subscription, self.player_session.identity.player
        if at is None or not at.table.over or player is None:
            return {"type": "beat", "rematch": False, **clock_of(at)}
        following = await self._service.queries.run(partial(next_in_series, at.game_id, player.id))
        to_answer = {"to_answer": following.game} if following.to_answer else {}
        return {"type": "beat", "rematch": following.game is not None, **to_answer, **clock_of(at)}

    def on_attach(self, subscription: Subscription[Any]) -> None:
        self._send_frame(None)
        self._look_at_chat()

    def on_event(self, event: Event) -> None:
        self._send_frame(event)
        if type(event) in (Seated, Unseated):
            self._look_at_chat()

    def on_presence(self, seat: Seat, present: bool) -> None:
        clock = clock_of(self.player_session.subscription)
        self._line.send({"type": "presence", "seat": seat, "present": present, **clock})

    def on_dismissal(self, reason: DetachReason) -> None:
        if reason is DetachReason.MOVED:
            self._moved.set()
        elif reason is DetachReason.DISPLACED:
            self._line.hang_up({**goodbye(_FAREWELLS[reason]), "displaced": True})
        else:
            self._line.hang_up(goodbye(_FAREWELLS[reason]) if reason in _FAREWELLS else None)

    async def _move_on_when_moved(self) -> None:
        while True:
            await self._moved.wait()
            self._moved = trio.Event()
            if refusal := await self.player_session.move_on():
                self._line.hang_up(goodbye(f"The others have begun without you. {refusal.reason}"))
            elif (at := self.player_session.subscription) and not at.table.started:
                self._line.send({"type": "notice", "text": MOVED})

    def _look_at_chat(self) -> None:
        at = self.player_session.subscription
        self._chat.look_at(at.game_id if at and self._rules.max_seats > 1 else None)

    def _send_frame(self, event: Event | None) -> None:
        if (at := self.player_session.subscription) is not None:
            frame = Frame.of(at, event)
            self._line.send(lambda: frame.message(self._rules, latest=at.version == frame.version))

    async def _move(self, at: Subscription[Any], message: Message) -> Refusal | None:
        """`seen` is what makes it safe to send a move again after a reconnection."""
        command, seen = command_from_json(self._rules, message.get("move")), message.get("seen")
        if type(seen) is not int:
            return NOT_UNDERSTOOD
        if isinstance(command, Refusal):
            return command
        return await self.player_session.play(command, Version(seen))

    async def _draft(self, at: Subscription[Any], message: Message) -> Message | Refusal:
        return await advice.draft(self._service, at, message.get("move"))

    async def _hint(self, at: Subscription[Any], message: Message) -> Message | Refusal:
        return await advice.hint(self._service, at)

    async def _resign(self, at: Subscription[Any], message: Message) -> Refusal | None:
        """With `seen`, one who means to leave a lobby cannot lose a game that has just begun."""
        seen = message.get("seen")
        return await self.player_session.resign(Version(seen) if type(seen) is int else None)

    async def _rematch(self, at: Subscription[Any], message: Message) -> Refusal | None:
        if not isinstance(chosen := message.get("options", {}), dict):
            return NOT_UNDERSTOOD
        return await ask_for_rematch(self._service.context, self.player_session, chosen)

    async def _say(self, at: Subscription[Any], message: Message) -> Refusal | None:
        if not is_a_line(message) or (player := self.player_session.identity.player) is None:
            return NOT_UNDERSTOOD
        return await say_at(self._service.context, at.game_id, player.id, message)
