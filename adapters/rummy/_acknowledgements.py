"""Messages that are sent again until the client says OK."""

from collections.abc import Callable, Sequence

import trio
from attrs import define

from adapters.rummy._spec_wire import frame
from adapters.rummy._wire import Message
from adapters.tcp._connection import Connection

RESEND_SECONDS = 5.0
MOST_RESENDS = 3
MOST_UNACKNOWLEDGED = 1000

_SUBJECTS = {"connect": "CONNECT", "begun": "BEGIN", "begin": "BEGIN", "move": "MOVE", "end": "END"}
_SUBJECTS |= {"ping": "PING", "pong": "PING"}


def answers_a_ping(message: Message) -> bool:
    return message.type in ("PING", "PONG") or (
        message.type == "OK" and _type_named_by(message) == "PING"
    )


def _type_named_by(answer: Message) -> str | None:
    text = " ".join(answer.body).lower().removeprefix("resend").strip()
    return next((type for word, type in _SUBJECTS.items() if text.startswith(word)), None)


@define(eq=False)
class _Sent:
    type: str
    sequence: int
    data: bytes
    due: float
    resends: int = 0


class Acknowledgements:
    def __init__(self, connection: Connection, on_acknowledged: Callable[[str], None]) -> None:
        self._connection = connection
        self._on_acknowledged = on_acknowledged
        self._sequence = 0
        self._owed: list[_Sent] = []

    @property
    def hold_up_play(self) -> bool:
        return self.is_owed_for("BEGIN", "MOVE")

    def is_owed_for(self, *message_types: str) -> bool:
        return any(sent.type in message_types for sent in self._owed)

    def send(self, message_type: str, body: Sequence[str]) -> None:
        self._sequence += 1
        data = frame(message_type, body, self._sequence)
        due = trio.current_time() + RESEND_SECONDS
        self._owed.append(_Sent(message_type, self._sequence, data, due))
        self._connection.send(data)
        if len(self._owed) > MOST_UNACKNOWLEDGED:
            self._connection.close("too many messages went unacknowledged")
        self._watch()

    def on_ok(self, message: Message) -> None:
        if sent := self._subject_of(message):
            self._owed.remove(sent)
            self._watch()
            self._on_acknowledged(sent.type)

    def on_err(self, message: Message) -> None:
        if sent := self._subject_of(message):
            self._resend(sent)
            self._watch()

    def _subject_of(self, answer: Message) -> _Sent | None:
        """Returns the one that it names by number; else the oldest of its type, or of any."""
        if number := answer.header.get("sequence"):
            return next((sent for sent in self._owed if str(sent.sequence) == number), None)
        named = _type_named_by(answer)
        return next((sent for sent in self._owed if named in (None, sent.type)), None)

    def _resend(self, sent: _Sent) -> None:
        if sent.resends == MOST_RESENDS:
            self._connection.close(f"{sent.type} went unacknowledged")
        elif not self._connection.closed:
            sent.resends += 1
            sent.due = trio.current_time() + RESEND_SECONDS
            self._connection.send(sent.data)

    def _watch(self) -> None:
        if self._owed:
            wait = min(sent.due for sent in self._owed) - trio.current_time()
            self._connection.set_timer("resend", wait, self._resend_overdue)
        else:
            self._connection.cancel_timer("resend")

    async def _resend_overdue(self) -> None:
        for sent in self._owed:
            if sent.due <= trio.current_time():
                self._resend(sent)
        self._watch()
