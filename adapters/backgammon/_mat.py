"""A match in Jellyfish's .mat format, which GNU Backgammon and others import."""

from collections.abc import Sequence
from itertools import zip_longest
from math import ceil

from attrs import Factory, define

from engines.backgammon.model import (
    BLACK,
    SET_KINDS,
    WHITE,
    Doubled,
    Dropped,
    MatchSet,
    Moved,
    MoveTakenBack,
    SetBegan,
    SetWon,
    Took,
    opponent,
)
from engines.table import Abandoned, Finished
from engines.values import Event, Names, Seat, plural
from service.records import GameRecord

_COLUMN = 34
# Past the end of a shorter row, GNU Backgammon 1.07 reads the row before it again.
_SHORTEST_ROW = 16
# It ignores the result of a set in which nothing was played, unless a position has been set up.
_STARTING_POSITION = "; Set Pos=-b----E-C---eE---c-e----B-/0"
# In a match file these end a name, or begin a rating or a comment.
_NOT_IN_NAMES = str.maketrans(dict.fromkeys(":,;#", "_"))


@define
class _Set:
    actions: list[tuple[Seat, str]] = Factory(list)
    stake: int = 1
    won: SetWon | None = None


def match_file_of(record: GameRecord) -> str:
    return match_file(record.events, record.names)


def match_file(events: Sequence[Event], names: Names) -> str:
    """White has the left column."""
    length = next(event.points for event in events if isinstance(event, MatchSet))
    written = {seat: name.translate(_NOT_IN_NAMES) for seat, name in names.items()}
    sets, lines = _sets(events), [f" {length} point match", ""]
    match events[-1]:
        case Finished(winners=[winner]) if not sets[-1].won:
            white, black = (_score(sets, seat) for seat in (WHITE, BLACK))
            lines.insert(0, f"; Forfeited by {written[opponent(winner)]} at {white}-{black}.")
            _concede(sets, winner, length)
        case Abandoned():
            lines.insert(0, "; Abandoned without a result.")
    for number, played in enumerate(sets):
        left, right = (f"{written[s]} : {_score(sets[:number], s)}" for s in (WHITE, BLACK))
        lines += [f" Game {number + 1}", f" {left:{_COLUMN + 3}} {right}"]
        lines += _rows(played.actions) or [_STARTING_POSITION]
        if won := played.won:
            decisive = " and the match" * (_score(sets[: number + 1], won.seat) >= length)
            result = f"Wins {plural(won.points, 'point')}{decisive}"
            beside = won.seat == BLACK and played.actions and played.actions[-1][0] == WHITE
            lines.append(f"{lines.pop() if beside else '':{6 + _COLUMN * won.seat}}{result}")
        lines.append("")
    return "\n".join(lines)


def _sets(events: Sequence[Event]) -> list[_Set]:
    """A throw that was not played is left out, and so is a double that was not answered."""
    sets: list[_Set] = []
    double = (WHITE, "")
    for event in events:
        match event:
            case SetBegan():
                sets.append(_Set())
            case Moved(seat, dice, steps):
                play = " ".join(f"{origin}/{to}{'*' * hit}" for origin, to, hit in steps)
                sets[-1].actions.append((seat, f"{dice[0]}{dice[1]}: {play}"))
            case MoveTakenBack():
                sets[-1].actions.pop()
            case Doubled(seat, value):
                double = (seat, f" Doubles => {value}")
            case Took(seat, value):
                sets[-1].actions += [double, (seat, " Takes")]
                sets[-1].stake = value
            case Dropped(seat):
                sets[-1].actions += [double, (seat, " Drops")]
            case SetWon():
                sets[-1].won = event
    return sets


def _concede(sets: list[_Set], winner: Seat, length: int) -> None:
    """The format has no forfeit, and readers count at most a backgammon for a resigned set.

    So the loser resigns the set in play, and then empty ones until the match is won.
    """
    while (needed := length - _score(sets, winner)) > 0:
        if sets[-1].won:
            sets.append(_Set())
        stake = sets[-1].stake
        sets[-1].won = SetWon(winner, stake * min(ceil(needed / stake), max(SET_KINDS)), stake)


def _score(sets: Sequence[_Set], seat: Seat) -> int:
    return sum(each.won.points for each in sets if each.won and each.won.seat == seat)


def _rows(actions: Sequence[tuple[Seat, str]]) -> list[str]:
    cells = [""] * (bool(actions) and actions[0][0] == BLACK) + [text for _, text in actions]
    return [
        f"{number:3}) {left:{_COLUMN - 1}} {right}".rstrip().ljust(_SHORTEST_ROW)
        for number, (left, right) in enumerate(
            zip_longest(cells[::2], cells[1::2], fillvalue=""), 1
        )
    ]
