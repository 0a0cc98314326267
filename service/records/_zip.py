"""Writes a zip as a stream. `zipfile` would keep an object in memory for every member."""

import struct
import zlib
from collections.abc import Iterator
from datetime import datetime
from typing import IO, NamedTuple

_MEMBER = struct.Struct("<HHHHHIIIH")
"""A member's header and its entry in the directory share these fields."""
_ENTRY = struct.Struct("<HHHHII")
_WIDE_OFFSET = struct.Struct("<HHQ")
_WIDE_END = struct.Struct("<4sQHHIIQQQQ4sIQI")
_END = struct.Struct("<4sHHHHIIH")
_MOST_MEMBERS, _LARGEST = 0xFFFF, 0xFFFF_FFFF
"""From these on, a field says only that the true value is in a Zip64 record."""
_DEFLATE_VERSION, _ZIP64_VERSION, _UNIX, _UTF_8, _DEFLATED = 20, 45, 3 << 8, 1 << 11, 8
_A_PLAIN_FILE = 0o100644 << 16
_PIECE = 65_536


class Member(NamedTuple):
    name: bytes
    fields: bytes
    deflated: bytes


def compress(name: str, modified: datetime, data: bytes) -> Member:
    deflated, encoded = zlib.compress(data, wbits=-zlib.MAX_WBITS), name.encode()
    time = modified.hour << 11 | modified.minute << 5 | modified.second // 2
    date = min(max(modified.year - 1980, 0), 127) << 9 | modified.month << 5 | modified.day
    sizes = zlib.crc32(data), len(deflated), len(data), len(encoded)
    fields = _MEMBER.pack(_DEFLATE_VERSION, _UTF_8, _DEFLATED, time, date, *sizes)
    return Member(encoded, fields, deflated)


class ZipWriter:
    def __init__(self, directory: IO[bytes]) -> None:
        """The directory comes last in a zip, and waits in that empty file until then."""
        self._directory = directory
        self._members = self._offset = 0

    def add(self, member: Member) -> bytes:
        """Returns what to send."""
        wide = _WIDE_OFFSET.pack(1, 8, self._offset) if self._offset >= _LARGEST else b""
        self._directory.write(
            struct.pack("<4sH", b"PK\1\2", _UNIX | _ZIP64_VERSION)
            + member.fields
            + _ENTRY.pack(len(wide), 0, 0, 0, _A_PLAIN_FILE, min(self._offset, _LARGEST))
            + member.name
            + wide
        )
        written = b"PK\3\4" + member.fields + b"\0\0" + member.name + member.deflated
        self._members += 1
        self._offset += len(written)
        return written

    def finish(self) -> Iterator[bytes]:
        count, size, start = self._members, self._directory.tell(), self._offset
        self._directory.seek(0)
        while piece := self._directory.read(_PIECE):
            yield piece
        if count >= _MOST_MEMBERS or max(size, start) >= _LARGEST:
            record = b"PK\6\6", 44, _ZIP64_VERSION, _ZIP64_VERSION, 0, 0, count, count, size, start
            yield _WIDE_END.pack(*record, b"PK\6\7", 0, start + size, 1)
        count, size, start = min(count, _MOST_MEMBERS), min(size, _LARGEST), min(start, _LARGEST)
        yield _END.pack(b"PK\5\6", 0, 0, count, count, size, start, 0)
