"""BC-BS messages: a header of six letters, then a body that is nearly JSON."""

import json
import re
from collections.abc import Mapping
from enum import Enum, auto

from attrs import frozen

from adapters.tcp._parser import Malformed, Parser, ProtocolError

LONGEST_MESSAGE = 4096
DEEPEST_BODY = 8

_OPENING = re.compile(rb"([A-Z]{6})(\s*)\{")
_PART_OF_AN_OPENING = re.compile(rb"[A-Z]{0,5}|[A-Z]{6}\s*")
# A string that lacks its closing quote ends with its line, so one slip spoils one message only.
# Neither pattern can fail once it is inside a string, which would make the search quadratic.
_STRING_OR_BRACE = re.compile(rb'"(?:[^"\\\n]|\\.)*+(?:["\n]|(?P<cut>\\?\Z))|[{}]', re.DOTALL)
_STRING_OR_PUNCTUATION = re.compile(r'"(?:[^"\\]|\\.)*+"?|,(?=\s*[}\]])|[{}\[\]]', re.DOTALL)
_END_OF_NOISE = re.compile(rb"[}\n]")
_NOT_A_MESSAGE = Malformed("A message is a header of six capitals, then a JSON object.")


class Layout(Enum):
    SPEC = auto()
    ORIGINAL = auto()
    """It is what the author's client sends, and the only thing that it can read."""


@frozen
class Message:
    header: str
    fields: Mapping[str, str]


class MessageParser(Parser[Message]):
    """The first header fixes the layout."""

    layout: Layout | None = None
    _noise = 0
    """It counts the bytes skipped since the last brace. Only the first line of them is reported."""
    _scanned = _depth = 0
    """It says how far an unfinished body has been read, so that drips are read only once."""

    def next_message(self) -> Message | Malformed | None:
        while True:
            self.buffer = self.buffer.lstrip()
            window = bytes(self.buffer[:LONGEST_MESSAGE])
            if opening := _OPENING.match(window):
                if self.layout is None:
                    self.layout = Layout.ORIGINAL if opening[2] == b"\n\r\n" else Layout.SPEC
                if end := self._end_of_body(window, opening.end() - 1):
                    self._noise = 0
                    return _read(opening[1].decode(), self.take(end)[opening.end() - 1 :])
            elif not _PART_OF_AN_OPENING.fullmatch(window) and (
                stop := _END_OF_NOISE.search(window)
            ):
                if self._skip_noise(stop.end()):
                    return _NOT_A_MESSAGE
                continue
            if len(window) == LONGEST_MESSAGE:
                raise ProtocolError(f"a message is longer than {LONGEST_MESSAGE} bytes")
            return None

    def _end_of_body(self, window: bytes, start: int) -> int | None:
        for token in _STRING_OR_BRACE.finditer(window, max(start, self._scanned)):
            if token["cut"] is not None:
                break
            self._scanned = token.end()
            self._depth += (token[0] == b"{") - (token[0] == b"}")
            if not self._depth:
                self._scanned = 0
                return token.end()
        return None

    def _skip_noise(self, count: int) -> bool:
        """Says whether this is the start of the noise."""
        before, skipped = self._noise, self.take(count)
        self._noise = 0 if skipped.endswith(b"}") else before + count
        if self._noise > LONGEST_MESSAGE:
            raise ProtocolError(f"no message in {LONGEST_MESSAGE} bytes")
        return not before


def encode(layout: Layout, header: str, fields: Mapping[str, str]) -> bytes:
    if layout is Layout.SPEC:
        return f"{header}\r\n\r\n{json.dumps(fields)}".encode()
    lines = "".join(f'\n\t"{key}": "{_plain(value)}",' for key, value in fields.items())
    return f"{header}\n\r\n{{{lines}\n}}".encode()


def _plain(value: str) -> str:
    """The author's client splits at these, and knows no escapes."""
    return value.replace("\n", " ").replace(": ", ", ").replace("}", ")")


def _read(header: str, body: bytes) -> Message | Malformed:
    depth = 0

    def tidy(token: re.Match[str]) -> str:
        nonlocal depth
        depth += (token[0] in "{[") - (token[0] in "}]")
        if depth > DEEPEST_BODY:
            raise ValueError
        return "" if token[0] == "," else token[0]

    try:
        text = _STRING_OR_PUNCTUATION.sub(tidy, body.decode())
        fields = json.loads(text, parse_int=str, parse_float=str, strict=False)
    except ValueError:
        return Malformed(f"The body is not JSON, or is nested more than {DEEPEST_BODY} deep.")
    return Message(header, {key: value for key, value in fields.items() if isinstance(value, str)})
