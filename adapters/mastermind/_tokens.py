"""M2P2 tokens: a game's numbers, compressed with zlib and written in Base64."""

import base64
import struct
import zlib
from itertools import chain

from attrs import frozen

from adapters.tcp._parser import ProtocolError
from engines.mastermind.model import LENGTHS, MAX_ATTEMPTS, Code

MASK = 0xFFFF
_MOST_NUMBERS = 6 + LENGTHS[-1] * (1 + MAX_ATTEMPTS[-1])
_MOST_BYTES = 1 + 2 * _MOST_NUMBERS


@frozen
class Token:
    mode: int
    score: int
    wins: int
    colours: int
    max_attempts: int
    code: Code
    attempts: tuple[Code, ...] = ()


def encode_token(token: Token, *, backwards: bool) -> bytes:
    """`backwards` is the authors' client's way: the last number first, less leading zero bytes."""
    numbers = [
        *(min(token.score, MASK), min(token.wins, MASK), token.colours, token.max_attempts),
        *(len(token.code), *token.code),
        *(len(token.attempts), *chain.from_iterable(token.attempts)),
    ]
    if backwards:
        raw = struct.pack(f"!{len(numbers)}HB", *reversed(numbers), token.mode).lstrip(b"\0")
    else:
        raw = struct.pack(f"!B{len(numbers)}H", token.mode, *numbers)
    return base64.b64encode(zlib.compress(raw, 9))


def decode_token(text: bytes, *, backwards: bool) -> Token:
    raw = _inflate(text)
    if backwards:
        *reversed_numbers, mode = struct.unpack(
            f"!{_MOST_NUMBERS}HB", raw.rjust(_MOST_BYTES, b"\0")
        )
        numbers = reversed_numbers[::-1]
    elif len(raw) % 2 and len(raw) > 12:
        mode, *numbers = struct.unpack(f"!B{len(raw) // 2}H", raw)
    else:
        raise ProtocolError("a token is cut short")
    score, wins, colours, max_attempts, length, *rest = numbers
    if length not in LENGTHS or len(rest) <= length or rest[length] > MAX_ATTEMPTS[-1]:
        raise ProtocolError("a token's sizes are out of range")
    size, pegs = rest[length] * length, rest[length + 1 :]
    if any(pegs[size:]) if backwards else len(pegs) != size:
        raise ProtocolError("a token's sizes do not match its contents")
    attempts = tuple(tuple(pegs[start : start + length]) for start in range(0, size, length))
    return Token(mode, score, wins, colours, max_attempts, tuple(rest[:length]), attempts)


def _inflate(text: bytes) -> bytes:
    inflater = zlib.decompressobj()
    try:
        raw = inflater.decompress(base64.b64decode(text.strip(), validate=True), _MOST_BYTES + 1)
    except (ValueError, zlib.error):
        raise ProtocolError("a token is not zlib data in Base64") from None
    if len(raw) > _MOST_BYTES or not inflater.eof or inflater.unused_data:
        raise ProtocolError("a token is too large or incomplete")
    return raw
