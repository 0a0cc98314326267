"""The framing that both Rummy dialects share: header lines, a blank, body lines, a blank."""

import re
from collections.abc import Mapping

from attrs import frozen

from adapters.tcp._parser import Malformed, Parser, ProtocolError
from engines.values import Names

LONGEST_MESSAGE = 4096
HOST = "host"
_STRAY_LINE = Malformed(
    "This line is outside any message. A message begins with 'Message Type:', and has a blank"
    " line after its header and another after its body."
)
_TYPE_FIELDS = ("message type", "type")
# The spec prints each header and each body on one line. No alias or step has a colon.
_NEXT_HEADER_FIELD = re.compile(r"(?<=\s)(?=(?:sender|sequence) ?:)", re.IGNORECASE)
_NEXT_BODY_FIELD = re.compile(
    r"(?<=\s)(?=(?:ip address|port num|player|previous game state|new turn|cards remaining) ?:)",
    re.IGNORECASE,
)

# A dash at the end would run into the " - " that follows a name among the original's scores.
SEPARATOR = re.compile(r"[,:]|(?<= )-(?= |$)")
_LOOK_ALIKES = {
    ",": "\N{FULLWIDTH COMMA}",
    ":": "\N{FULLWIDTH COLON}",
    "-": "\N{FULLWIDTH HYPHEN-MINUS}",
}


@frozen
class Message:
    type: str
    header: Mapping[str, str]
    body: tuple[str, ...] = ()
    sender: str = ""
    """It is as it was written, with any spaces around it."""

    @property
    def is_original(self) -> bool:
        return "type" in self.header

    @property
    def fields(self) -> dict[str, str]:
        return dict(_field(part) for line in self.body for part in _NEXT_BODY_FIELD.split(line))


class MessageParser(Parser[Message]):
    def __init__(self) -> None:
        super().__init__()
        self._header: dict[str, str] = {}
        self._body: list[str] | None = None
        self._sender = ""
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
            if message := self._read(line):
                return message

    def _read(self, written: str) -> Message | Malformed | None:
        line = written.strip()
        if self._body is not None:
            if line:
                self._body.append(line)
                return None
            header, body, sender = self._header, tuple(self._body), self._sender
            self._reset()
            return Message(next(iter(header.values())).upper(), header, body, sender)
        if self._header and not line:
            self._body = []
            return None
        name, _ = _field(line)
        if self._header or name in _TYPE_FIELDS:
            for part in _NEXT_HEADER_FIELD.split(written) if name == "message type" else [written]:
                self._read_header_field(part)
            return None
        # One line at a time, so that a message that follows noise is still found.
        self._reset()
        return Message("START", {}) if name == "start" else _STRAY_LINE

    def _read_header_field(self, written: str) -> None:
        name, value = _field(written)
        self._header.setdefault(name, value)
        if name == "sender":
            self._sender = written.partition(":")[2].removeprefix(" ")

    def _reset(self) -> None:
        self._header, self._body, self._sender, self._size = {}, None, "", 0


def without_separators(names: Names) -> Names:
    """Players who came by another way in may have names that could not be aliases."""
    return {
        seat: SEPARATOR.sub(lambda found: _LOOK_ALIKES[found[0]], name)
        for seat, name in names.items()
    }


def _field(line: str) -> tuple[str, str]:
    name, _, value = line.partition(":")
    return name.strip().lower(), value.strip()
