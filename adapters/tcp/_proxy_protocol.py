"""Reads the client's address from a PROXY protocol header, version 1 or 2."""

import re
import struct
from collections.abc import Awaitable, Callable
from ipaddress import IPv4Address, IPv6Address

from adapters.tcp._parser import ProtocolError
from service.base import Address, parse_address

_V1_LONGEST = 107
_V1_UNKNOWN = re.compile(rb"PROXY UNKNOWN( .*)?\r\n")
_V1_TCP = re.compile(
    r"PROXY TCP([46]) ([0-9a-fA-F.:]+) ([0-9a-fA-F.:]+) (0|[1-9][0-9]*) (0|[1-9][0-9]*)\r\n"
)

_V2_SIGNATURE = b"\r\n\r\n\0\r\nQUIT\n"
_V2_LONGEST = 4096
_V2_LOCAL, _V2_PROXY = 0x20, 0x21
_UNSPEC, _INET, _INET6, _UNIX = range(4)
_STREAM, _DGRAM = 1, 2
_V2_ADDRESS_BLOCKS = {_UNSPEC: "", _INET: "!4s4sHH", _INET6: "!16s16sHH", _UNIX: "108s108s"}


async def read_header(
    read_exactly: Callable[[int], Awaitable[bytes]],
) -> tuple[Address, int] | None:
    """Returns None if the proxy speaks for itself, as in a health check.

    It reads nothing beyond.
    """
    head = await read_exactly(len(_V2_SIGNATURE))
    try:
        if head == _V2_SIGNATURE:
            command, family, length = struct.unpack("!BBH", await read_exactly(4))
            if command in (_V2_LOCAL, _V2_PROXY) and length <= _V2_LONGEST:
                body = await read_exactly(length)
                return _from_v2(family >> 4, family & 15, body) if command == _V2_PROXY else None
        elif head.startswith(b"PROXY "):
            while b"\n" not in head and len(head) < _V1_LONGEST:
                head += await read_exactly(1)
            return None if _V1_UNKNOWN.fullmatch(head) else _from_v1(head.decode("ascii"))
    except (ValueError, struct.error):
        pass
    raise ProtocolError("bad PROXY header")


def _from_v1(line: str) -> tuple[Address, int]:
    if not (match := _V1_TCP.fullmatch(line)):
        raise ValueError
    version, source, target, *ports = match.groups()
    of_its_family = IPv4Address if version == "4" else IPv6Address
    of_its_family(target)
    if max(map(int, ports)) > 65_535:
        raise ValueError
    return parse_address(of_its_family(source).packed), int(ports[0])


def _from_v2(family: int, transport: int, body: bytes) -> tuple[Address, int] | None:
    if family not in _V2_ADDRESS_BLOCKS or transport not in (_UNSPEC, _STREAM, _DGRAM):
        raise ValueError
    if _UNSPEC in (family, transport):
        return None
    block = struct.Struct(_V2_ADDRESS_BLOCKS[family])
    source, _, *ports = block.unpack_from(body)
    _check_extras(body[block.size :])
    return (parse_address(source), ports[0]) if ports and transport == _STREAM else None


def _check_extras(extras: bytes) -> None:
    """Each is a type, a length and a value. None is of use here, but they must fill the rest."""
    end = 0
    while end < len(extras):
        end += 3 + struct.unpack_from("!xH", extras, end)[0]
    if end != len(extras):
        raise ValueError
