"""Othello in the Generic Game Format of GGS, which Edax, NBoard and others read."""

from engines.clock import control_of
from engines.othello.board import square_name
from engines.othello.model import BLACK, OPPONENT, WHITE, DiscPlaced
from engines.table import Exit, Result
from service.history import ListedGame
from service.records import GameRecord

_START = "8 -------- -------- -------- ---O*--- ---*O--- -------- -------- -------- *"
_SIDES = {BLACK: "B", WHITE: "W"}
_SQUARES = 64
# These would end a field or a game, and readers do not agree on an escape.
_NOT_IN_NAMES = str.maketrans(dict.fromkeys("[]\\;", "_"))


def ggf(record: GameRecord) -> str:
    """Returns one line."""
    game, names = record.listed, record.names
    fields = [
        ("GM", "Othello"),
        ("PC", f"Adjourn game {game.id}"),
        ("DT", f"{game.started_at:%Y.%m.%d_%H:%M:%S}.UTC"),
        *((f"P{side}", names[seat].translate(_NOT_IN_NAMES)) for seat, side in _SIDES.items()),
    ]
    # The format has no clock that begins afresh each turn.
    if (control := control_of(game.time_control)) and control.increment is not None:
        fields.append(("TI", f"{_time(control.time)}/{_time(control.increment)}"))
    fields += [("TY", "8"), ("RE", _result(game)), ("BO", _START)]
    for move in record.events:
        if isinstance(move, DiscPlaced):
            fields.append((_SIDES[move.seat], square_name(move.square).upper()))
            if move.next == move.seat:
                fields.append((_SIDES[OPPONENT[move.seat]], "PA"))
    return f"(;{''.join(f'{name}[{value}]' for name, value in fields)};)\n"


def _result(game: ListedGame) -> str:
    """It is Black's margin, with the empty squares to the winner, or all 64 after a forfeit."""
    if game.result is None:
        return "?"
    white, black = game.players
    if Result.WIN not in (white.result, black.result):
        return "+0.000"
    sign, loser = ("+", white) if black.result is Result.WIN else ("-", black)
    if loser.exit is None:
        return f"{sign}{_SQUARES - 2 * (loser.score or 0)}.000"
    return f"{sign}{_SQUARES}.000:{'r' if loser.exit is Exit.RESIGNED else 't'}"


def _time(milliseconds: int) -> str:
    minutes, seconds = divmod(milliseconds // 1000, 60)
    hours, minutes = divmod(minutes, 60)
    return f"{hours}:" * bool(hours) + f"{minutes:02}:{seconds:02}"
