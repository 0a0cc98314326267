"""The framing that both Rummy dialects share: header lines, a blank, body lines, a blank."""

from collections.abc import Mapping

from attrs import frozen

from adapters.tcp.parser import Malformed, Parser, ProtocolError

LONGEST_MESSAGE = 4096
HOST = "host"
_TYPE_FIELDS = ("message type", "type")


@frozen
class Message:
    type: str
    header: Mapping[str, str]
    body: tuple[str, ...] = ()

    @property
    def is_original(self) -> bool:
        return "type" in self.header

    @property
    def fields(self) -> dict[str, str]:
        return dict(map(_field, self.body))


class MessageParser(Parser[Message]):
    def __init__(self) -> None:
        super().__init__()
        self._header: dict[str, str] = {}
        self._body: list[str] | None = None
        self._size = 0

    @property
    def mid_message(self) -> bool:
        return bool(self._size or self.buffer.strip())

    def next_message(self) -> Message | Malformed | None:
        while True:
            if not self._size:
                self.buffer = self.buffer.lstrip()
            before = len(self.buffer)
            if (line := self.take_line(LONGEST_MESSAGE)) is None:
                return None
            self._size += before - len(self.buffer)
            if self._size > LONGEST_MESSAGE:
                raise ProtocolError(f"a message is longer than {LONGEST_MESSAGE} bytes")
            if message := self._read(line.strip()):
                return message

    def _read(self, line: str) -> Message | Malformed | None:
        if self._body is not None:
            if line:
                self._body.append(line)
                return None
            header, body = self._header, tuple(self._body)
            self._reset()
            return Message(next(iter(header.values())).upper(), header, body)
        if not line:
            self._body = []
            return None
        name, value = _field(line)
        if self._header or name in _TYPE_FIELDS:
            self._header.setdefault(name, value)
            return None
        # One line at a time, so that a message that follows noise is still found.
        self._reset()
        return Message("START", {}) if name == "start" else Malformed("a line outside any message")

    def _reset(self) -> None:
        self._header, self._body, self._size = {}, None, 0


def _field(line: str) -> tuple[str, str]:
    name, _, value = line.partition(":")
    return name.strip().lower(), value.strip()
