"""Othello as text: a position for the terminal, and a transcript."""

from collections.abc import Sequence

from engines.othello.board import square_name
from engines.othello.model import BLACK, WHITE, DiscPlaced
from engines.othello.view import View
from engines.values import Event, Names


def draw(view: View, names: Names) -> str:
    def cell(square: int) -> str:
        return "X" if view.black >> square & 1 else "O" if view.white >> square & 1 else "."

    lines = ["  a b c d e f g h"]
    lines += [f"{row + 1} " + " ".join(cell(row * 8 + n) for n in range(8)) for row in range(8)]
    lines.append("")
    for seat, side, discs in ((BLACK, "X black", view.black), (WHITE, "O white", view.white)):
        turn = ", to move" if view.to_move == seat else ""
        lines.append(f"{side}  {names.get(seat, '(empty seat)')}: {discs.bit_count()}{turn}")
    return "\n".join(lines)


def transcript(events: Sequence[Event], names: Names) -> str:
    """The moves run together with passes unmarked, as Othello programs read them."""
    return "".join(square_name(e.square) for e in events if isinstance(e, DiscPlaced)) + "\n"
