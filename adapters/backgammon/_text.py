"""Backgammon as text: a position for the terminal."""

from collections.abc import Sequence

from adapters.backgammon._mat import match_file
from engines.backgammon.board import BAR, OFF, pips
from engines.backgammon.model import BLACK, SET_KINDS, WHITE
from engines.backgammon.view import View
from engines.values import Names, Seat

__all__ = ["draw", "match_file"]

_STACK = 5


def draw(view: View, names: Names) -> str:
    """Draws the board from white's side."""
    white, black = view.sides

    def cell(point: int, height: int) -> str:
        count, mark = (white[point], "O") if white[point] else (black[BAR - point], "X")
        return str(count) if height == _STACK - 1 and count > _STACK else mark * (count > height)

    def row(cells: Sequence[object]) -> str:
        text = [f"{each!s:>3}" for each in cells]
        return f"|{''.join(text[:6])} |{''.join(text[6:])} |"

    top, bottom = range(13, 25), range(12, 0, -1)
    lines = [row(top), *(row([cell(p, height) for p in top]) for height in range(_STACK))]
    lines.append(row([""] * 12))
    lines += [row([cell(p, height) for p in bottom]) for height in reversed(range(_STACK))]
    lines += [row(bottom), ""]
    for seat, colour, side in ((WHITE, "O white", white), (BLACK, "X black", black)):
        turn = f", to {_next_step(view)}" if view.turn == seat else ""
        lines.append(
            f"{colour}  {names.get(seat, '(empty seat)')}: {_score(view, seat)},"
            f" bar {side[BAR]}, off {side[OFF]}, pips {pips(side)}{turn}"
        )
    if cube := view.cube:
        place = "in the middle" if cube.owner is None else f"owned by {names[cube.owner]}"
        lines.append(
            "Crawford game: no doubling" if view.crawford else f"Cube {cube.value}, {place}"
        )
    return "\n".join(lines)


def _score(view: View, seat: Seat) -> str:
    score = view.score[seat]
    return f"{score} of {view.points}" if score <= view.points else f"{score} points"


def _next_step(view: View) -> str:
    if view.doubled:
        return "take or drop"
    if view.resignation:
        return f"accept or decline a resigned {SET_KINDS[view.resignation]}"
    if view.dice:
        return "play {}-{}".format(*view.dice)
    return "throw or double" if view.may_double else "throw"
