"""Backgammon as text: a position for the terminal, and a match in the .mat format."""

from collections.abc import Sequence
from itertools import zip_longest

from attrs import Factory, define

from engines.backgammon.board import BAR, OFF, pips
from engines.backgammon.model import BLACK, WHITE, MatchSet, Moved, MoveTakenBack, SetBegan, SetWon
from engines.backgammon.view import View
from engines.values import Event, Names, plural

_STACK = 5
_COLUMN = 34
# In a match file these end a name, or begin a rating or a comment.
_NOT_IN_NAMES = str.maketrans(dict.fromkeys(":,;#", "_"))


def draw(view: View, names: Names) -> str:
    """From white's side."""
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
    next_step = ", to play {}-{}".format(*view.dice) if view.dice else ", to throw"
    for seat, colour, side in ((WHITE, "O white", white), (BLACK, "X black", black)):
        turn = next_step if view.turn == seat else ""
        lines.append(
            f"{colour}  {names.get(seat, '(empty seat)')}: {view.score[seat]} of {view.points},"
            f" bar {side[BAR]}, off {side[OFF]}, pips {pips(side)}{turn}"
        )
    return "\n".join(lines)


@define
class _Set:
    moves: list[Moved] = Factory(list)
    won: SetWon | None = None


def match_file(events: Sequence[Event], names: Names) -> str:
    """Jellyfish's format, which GNU Backgammon and others import. White has the left column."""
    sets: list[_Set] = []
    lines, score = [], [0, 0]
    for event in events:
        match event:
            case MatchSet(points):
                lines += [f" {points} point match", ""]
            case SetBegan():
                sets.append(_Set())
            case Moved():
                sets[-1].moves.append(event)
            case MoveTakenBack():
                sets[-1].moves.pop()
            case SetWon():
                sets[-1].won = event
    for number, played in enumerate(sets, 1):
        left, right = (
            f"{names[seat].translate(_NOT_IN_NAMES)} : {score[seat]}" for seat in (WHITE, BLACK)
        )
        lines += [f" Game {number}", f" {left:{_COLUMN + 3}} {right}", *_move_lines(played.moves)]
        if won := played.won:
            score[won.seat] += won.points
            lines.append(f"{'':{6 + _COLUMN * won.seat}}Wins {plural(won.points, 'point')}")
        lines.append("")
    return "\n".join(lines)


def _move_lines(moves: Sequence[Moved]) -> list[str]:
    cells = [""] * (bool(moves) and moves[0].seat == BLACK)
    for move in moves:
        steps = " ".join(f"{origin}/{to}{'*' * hit}" for origin, to, hit in move.steps)
        cells.append(f"{move.dice[0]}{move.dice[1]}: {steps}")
    return [
        f"{number:3}) {left:{_COLUMN - 1}} {right}".rstrip()
        for number, (left, right) in enumerate(
            zip_longest(cells[::2], cells[1::2], fillvalue=""), 1
        )
    ]
