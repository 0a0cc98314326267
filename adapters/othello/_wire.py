"""The Othello protocol, version 0: bytes to messages and back."""

import struct
from enum import IntEnum
from functools import lru_cache
from typing import TypeAlias

from attrs import frozen

from adapters.tcp._parser import Parser

VERSION = 0
MATCHMAKING, PRIVATE_GAME = 0, 1
NO_GAME_STATE = bytes(17)


class Action(IntEnum):
    HELLO = 0
    JOIN = 1
    MOVE = 2
    CONFUSED = 255


class Status(IntEnum):
    OK = 0
    BAD_FORMAT = 1
    ILLEGAL = 2
    INVALID = 3
    UNSUPPORTED = 4
    UNAUTHORIZED = 5


CONNECT, DCONNECT, GAMESTATE, WIN, LOSE, TIE = (bytes((0x80, number)) for number in range(6))
MOVE_ACCEPTED = bytes((Status.OK, Action.MOVE))


@frozen
class Hello:
    user: int


@frozen
class Join:
    game: int


@frozen
class Move:
    x: int
    y: int


@frozen
class OtherAction:
    number: int


Request: TypeAlias = Hello | Join | Move | OtherAction

_MOVES = [Move(*divmod(byte, 16)) for byte in range(256)]
_LENGTHS = [7, 5, 2] + [1] * 253
"""These are the lengths of requests, by their action."""


class RequestParser(Parser[Request]):
    def next_message(self) -> Request | None:
        buffer = self.buffer
        if not buffer or len(buffer) < (length := _LENGTHS[action := buffer[0]]):
            return None
        request: Request
        if length == 2:
            request = _MOVES[buffer[1]]
        elif action == Action.JOIN:
            request = Join(int.from_bytes(buffer[1:5]))
        elif action == Action.HELLO:
            request = Hello(int.from_bytes(buffer[3:7]))
        else:
            request = OtherAction(action)
        del buffer[:length]
        return request


def response(status: Status, action: int, body: bytes = b"") -> bytes:
    return bytes((status, action)) + body


def hello_accepted() -> bytes:
    return response(Status.OK, Action.HELLO, struct.pack("!H", VERSION))


def hello_repeated(user: int) -> bytes:
    return response(Status.INVALID, Action.HELLO, struct.pack("!I", user))


def joined(game: int, state: bytes) -> bytes:
    return response(Status.OK, Action.JOIN, struct.pack("!I", game) + state)


def unfinished(action: int) -> bytes:
    """Returns BAD_FORMAT, with the body that a client expects of that action in any case."""
    bodies: dict[int, bytes] = {
        Action.HELLO: struct.pack("!H", VERSION),
        Action.MOVE: NO_GAME_STATE,
    }
    return response(Status.BAD_FORMAT, action, bodies.get(action, b""))


# Four squares, the first in the lowest bit, become two bits each, the first in the highest.
_SPREAD = [sum((nibble >> n & 1) << 6 - 2 * n for n in range(4)) for nibble in range(16)]
_FROM_HEX = bytes.maketrans(b"0123456789abcdef", bytes(_SPREAD))
_BYTES = [bytes([value]) for value in range(256)]


def game_state(is_white: bool, can_move: bool, turn: int, black: int, white: int) -> bytes:
    """The turn goes modulo 64, which keeps its parity and leaves the two bits above it alone."""
    return _BYTES[is_white << 7 | can_move << 6 | turn & 63] + _board(black, white)


# Both players are sent the same board, one after the other.
@lru_cache(maxsize=1)
def _board(black: int, white: int) -> bytes:
    cells = (b"%016x%016x" % (black, white)).translate(_FROM_HEX)
    board = int.from_bytes(cells[:16], "little") | int.from_bytes(cells[16:], "little") << 1
    return board.to_bytes(16)
