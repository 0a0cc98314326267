"""Rummy as its spec has it: every step is a TURN, and every push is acknowledged."""

from collections import deque
from collections.abc import Sequence
from weakref import WeakValueDictionary

import trio

from adapters.rummy import _spec_wire as spec_wire
from adapters.rummy._acknowledgements import Acknowledgements, answers_a_ping
from adapters.rummy._dialect import NOT_WHILE_SEATED, Dialect
from adapters.rummy._settings import RummySettings
from adapters.rummy._wire import Message
from adapters.tcp._connection import Connection
from adapters.tcp._pings import Pinger
from engines.rummy.model import Begin, Discarded, Drew, LaidOff, Melded, Took
from engines.values import Command, Event, GameId, Refusal, Seat
from service.sessions import PlayerSession

HOLD_SECONDS = 1.0
MOST_HELD_TURNS = 32
STILL_WAITING = Refusal("A player has not yet acknowledged the last move. Try again.")
ROUND_OVER = Refusal("That round is over. Acknowledge the new BEGIN, and then take your turn.")
_ALLOWED_MISSED_PINGS = 3


class _Tablemates(set["SpecDialect"]):
    """These clients share a table and this dialect, and so wait for each other's OKs."""


_TABLES = trio.lowlevel.RunVar[WeakValueDictionary[GameId, _Tablemates]]("rummy tables")


def _tablemates_at(game_id: GameId) -> _Tablemates:
    """Each event loop has its own, as one process may run several servers."""
    tables = _TABLES.get(WeakValueDictionary())
    _TABLES.set(tables)
    return tables.setdefault(game_id, _Tablemates())


class SpecDialect(Dialect):
    def __init__(
        self, connection: Connection, player_session: PlayerSession, settings: RummySettings
    ) -> None:
        super().__init__(connection, player_session, settings)
        self._acknowledgements = Acknowledgements(connection, self._on_acknowledged)
        self._pinger = Pinger(
            connection, settings.ping_interval, _ALLOWED_MISSED_PINGS, optional=True
        )
        self._tablemates = _Tablemates()
        self._held: deque[tuple[float, Command | Refusal, bytes]] = deque()
        self._round_ended = False

    def alias(self, connect: Message) -> str:
        return connect.fields.get("player", connect.header.get("sender", ""))

    def refuse(self, reason: str, why: Refusal | None = None) -> None:
        self._send("ERR", f"Error Connecting {reason}", *([f"Reason: {why.reason}"] if why else []))

    def welcome(self) -> None:
        self._tablemates = _tablemates_at(self.at.game_id)
        self._tablemates.add(self)
        self._send("OK", "connected")
        self._pinger.start(lambda: self._send("PING", "ping"))

    def close(self) -> None:
        self._tablemates.discard(self)
        self._release_held_turns()

    async def handle(self, message: Message) -> None:
        self._pinger.answered()
        if answers_a_ping(message):
            self._pinger.insist()
        match message.type:
            case "OK":
                self._acknowledgements.on_ok(message)
            case "ERR":
                self._acknowledgements.on_err(message)
            case "BEGIN" | "START":
                if refusal := await self.player_session.play(Begin()):
                    self._send("ERR", "Resend BEGIN", f"Reason: {refusal.reason}")
                    self.connection.note_refusal(refusal.reason)
            case "TURN" if "new turn" in message.fields:
                step = spec_wire.read_step(message.fields["new turn"])
                if self._round_ended and self._acknowledgements.is_owed_for("BEGIN"):
                    step = ROUND_OVER
                self._held.append((trio.current_time() + HOLD_SECONDS, step, self.connection.heard))
                await self._play_held_turns()
            case "TURN":
                self.connection.count_bad_message("A TURN's body needs a line 'new turn: STEP'.")
            case "PING" | "PONG":
                pass
            case _:
                self.connection.count_bad_message(NOT_WHILE_SEATED)

    def announce_player(self, name: str) -> None:
        self._acknowledgements.send("CONNECT", [f"New player: {name}"])

    def begin(self, *, rejoining: bool) -> None:
        self._round_ended = not rejoining and self.at.view.round > 1
        if self._round_ended:
            self._held = deque((deadline, ROUND_OVER, heard) for deadline, _, heard in self._held)
        body = spec_wire.begin(self.at.view, self.names, rejoining=rejoining)
        self._acknowledgements.send("BEGIN", body)

    def report(self, event: Event) -> None:
        at = self.at
        if isinstance(event, Drew | Took) and event.seat == at.seat:
            self._send("OK", "valid", f"Cards: {spec_wire.spell(at.view.drawn)}")
        elif isinstance(event, Melded | LaidOff | Discarded) and event.seat == at.seat:
            self._send("OK", "valid")
        if body := spec_wire.move(event, at.view, self.names):
            self._acknowledgements.send("MOVE", body)

    def end(self, winners: Sequence[Seat], story: str | None = None) -> None:
        body = spec_wire.end(winners, self.at.view, self.names)
        self._acknowledgements.send("END", body + [f"Reason: {story}"] * bool(story))

    async def _play_held_turns(self) -> None:
        """A timer holds them, and not a wait, since one of the OKs owed may be this client's."""
        while self._held and not self.connection.closed:
            deadline, step, heard = self._held[0]
            if step is not ROUND_OVER and self._anyone_owes_an_ok():
                if trio.current_time() < deadline and len(self._held) <= MOST_HELD_TURNS:
                    self._look_again_in(deadline - trio.current_time())
                    return
                step = STILL_WAITING
            self._held.popleft()
            if (
                refusal := step
                if isinstance(step, Refusal)
                else await self.player_session.play(step)
            ):
                self._send("ERR", "Resend TURN", f"Reason: {refusal.reason}")
                self.connection.note_refusal(refusal.reason, heard)

    def _anyone_owes_an_ok(self) -> bool:
        return any(mate._acknowledgements.hold_up_play for mate in self._tablemates)

    def _on_acknowledged(self, message_type: str) -> None:
        if message_type == "END":
            self.connection.close()
        self._release_held_turns()

    def _release_held_turns(self) -> None:
        for mate in self._tablemates:
            if mate._held and not self._anyone_owes_an_ok():
                mate._look_again_in(0)

    def _look_again_in(self, seconds: float) -> None:
        self.connection.set_timer("held turn", seconds, self._play_held_turns)

    def _send(self, message_type: str, *body: str) -> None:
        self.connection.send(spec_wire.frame(message_type, body))
