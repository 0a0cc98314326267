"""M2P2 packets. What a packet's data means depends on the connection's status."""

import re
import struct
from collections.abc import Iterable
from enum import Enum, IntEnum

from adapters.tcp._parser import Parser, ProtocolError
from engines.mastermind.model import Code
from service.base import from_datetime
from service.ratings import RunEntry

_FRAME_BYTES = 6
_LARGEST = 0xFFFF
MOST_DATA = _LARGEST - _FRAME_BYTES
MOST_ENTRIES = MOST_DATA // 25
"""With the shortest name, an entry has 25 bytes."""


class Dialect(Enum):
    """A dialect's value is its header and footer."""

    SPEC = b"\x1e\xe7", b"\x7e\xe1"
    ORIGINAL = b"\xe7\x1e", b"\xe1\x7e"


class Status(IntEnum):
    PLAYING = 200
    NO_GAME = 204
    CONSENT = 300
    NAME_WANTED = 401
    NAME_REFUSED = 403
    CONFLICT = 409


_BY_HEADER = {dialect.value[0]: dialect for dialect in Dialect}


class PacketParser(Parser[bytes]):
    """It yields each packet's data. The first packet fixes the dialect."""

    dialect: Dialect | None = None

    def next_message(self) -> bytes | None:
        if len(self.buffer) < 2:
            return None
        dialect = _BY_HEADER.get(bytes(self.buffer[:2]))
        if dialect is None or self.dialect not in (None, dialect):
            raise ProtocolError("a packet has a bad header")
        self.dialect = dialect
        if len(self.buffer) < 4:
            return None
        if (length := int.from_bytes(self.buffer[2:4])) < _FRAME_BYTES:
            raise ProtocolError("a packet is shorter than its frame")
        if len(self.buffer) < length:
            return None
        packet = self.take(length)
        if packet[-2:] != dialect.value[1]:
            raise ProtocolError("a packet has a bad footer")
        return packet[4:-2]


def packet(dialect: Dialect, data: bytes) -> bytes:
    header, footer = dialect.value
    return header + struct.pack("!H", len(data) + _FRAME_BYTES) + data + footer


def numbers(*values: int) -> bytes:
    return struct.pack(f"!{len(values)}H", *(min(value, _LARGEST) for value in values))


def read_attempt(data: bytes, length: int) -> Code:
    if len(data) != 2 * length:
        raise ProtocolError(
            f"an attempt has the wrong size; it needs 2 bytes for each of {length} pegs"
        )
    return struct.unpack(f"!{length}H", data)


def read_scoreboard_request(data: bytes) -> tuple[int, int] | None:
    """Returns the page's size and offset, or None if this is no such request."""
    if not data.startswith(b"SB:"):
        return None
    if not (match := re.fullmatch(rb"SB: ?([0-9]{1,18}) +([0-9]{1,18})\s*", data)):
        raise ProtocolError("a scoreboard request needs two numbers")
    return int(match[1]), int(match[2])


def scoreboard_page(entries: Iterable[RunEntry]) -> bytes:
    """Returns as many of the entries as fit in a packet."""
    data = bytearray()
    for entry in entries:
        name, settings = entry.player.encode(), entry.settings
        row = (
            numbers(len(name))
            + name
            + numbers(entry.score, entry.wins, entry.attempts)
            + numbers(settings["colours"], settings["length"], settings["max_attempts"])
            + struct.pack("!Q", from_datetime(entry.ended_at) // 1000)
        )
        if len(data) + len(row) > MOST_DATA:
            break
        data += row
    return bytes(data)
