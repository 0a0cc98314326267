"""Othello's openings, in which a board that is turned or mirrored is the same board."""

import re
from operator import itemgetter

from engines.contract import Openings
from engines.othello import board
from engines.othello.model import PLACEMENTS, PlaceDisc, State

_ORDERS = (range(8), range(7, -1, -1))
_SYMMETRIES = [
    itemgetter(*(row * down + column * across for row in rows for column in columns))
    for rows in _ORDERS
    for columns in _ORDERS
    for down, across in ((8, 1), (1, 8))
]
_ZEROS = int.from_bytes(b"0" * 64)


def position(state: State) -> bytes:
    white, black = (int.from_bytes(f"{discs:064b}".encode()) - _ZEROS for discs in state.discs)
    squares = (white + 2 * black).to_bytes(64)
    least = min(symmetry(squares) for symmetry in _SYMMETRIES)
    return bytes([*least, 2 if state.to_move is None else state.to_move])


def moves(state: State) -> dict[str, PlaceDisc]:
    if state.to_move is None:
        return {}
    legal = board.playable(state.discs[state.to_move], state.discs[1 - state.to_move])
    # They are listed from the right, since the books begin every opening with f5.
    squares = sorted(board.squares(legal), key=lambda square: -(square % 8))
    return {board.square_name(square): PLACEMENTS[square] for square in squares}


def split(line: str) -> list[str]:
    """Move numbers and what separates the moves are passed over."""
    return re.findall(r"[a-h][1-8]|[^\s,;]{1,2}", re.sub(r"(?<!\w)\d+\.", " ", line.lower()))


OPENINGS = Openings(depth=20, position=position, moves=moves, split=split)
