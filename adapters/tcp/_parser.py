"""What the wire modules share. They do no I/O."""

from abc import ABC, abstractmethod
from typing import Generic, TypeVar

from attrs import frozen

Message = TypeVar("Message")


class ProtocolError(Exception):
    """The peer's fault, and the stream cannot be read on. The text never quotes the peer."""


@frozen
class Malformed:
    """A message that makes no sense, after which the next can still be read."""

    reason: str


class Parser(ABC, Generic[Message]):
    """Each parser bounds its buffer, by raising ProtocolError past its longest message."""

    def __init__(self) -> None:
        self.buffer = bytearray()

    def feed(self, data: bytes) -> None:
        self.buffer += data

    @abstractmethod
    def next_message(self) -> Message | Malformed | None:
        """Returns None until more bytes arrive."""

    @property
    def mid_message(self) -> bool:
        return bool(self.buffer)

    def take(self, count: int) -> bytes:
        taken = bytes(self.buffer[:count])
        del self.buffer[:count]
        return taken

    def take_line(self, longest: int) -> str | None:
        """Returns a line without its LF or CRLF.

        Bytes that are not UTF-8 become unprintable characters.
        """
        end = self.buffer.find(b"\n", 0, longest + 1)
        if end >= 0:
            return self.take(end + 1).rstrip(b"\r\n").decode(errors="surrogateescape")
        if len(self.buffer) > longest:
            raise ProtocolError(f"a line is longer than {longest} bytes")
        return None
