"""The rules of the games: pure functions over frozen values, with no I/O and no clock.

A game's author imports from this package itself.
"""

from engines._judgement import Analyst, Judgement, Mark
from engines.chance import draw
from engines.contract import Arrival, Game, Level, Openings, Preview, Rules, Timer
from engines.table import (
    Abandoned,
    Exit,
    Finished,
    Forfeited,
    Placing,
    Result,
    Seated,
    Started,
    Status,
    Table,
    Terms,
    Unseated,
    finish,
)
from engines.values import (
    GAME_OVER,
    NOT_STARTED,
    NOT_YOUR_TURN,
    Audience,
    Code,
    Command,
    Decision,
    Event,
    GameId,
    Names,
    PlayerId,
    Refusal,
    Seat,
    Viewer,
    may_see,
    next_after,
    plural,
    seat_of,
)

__all__ = [
    "GAME_OVER", "NOT_STARTED", "NOT_YOUR_TURN", "Abandoned", "Analyst", "Arrival", "Audience",
    "Code", "Command", "Decision", "Event", "Exit", "Finished", "Forfeited", "Game", "GameId",
    "Judgement", "Level", "Mark", "Names", "Openings", "Placing", "PlayerId", "Preview", "Refusal",
    "Result", "Rules", "Seat", "Seated", "Started", "Status", "Table", "Terms", "Timer", "Unseated",
    "Viewer", "draw", "finish", "may_see", "next_after", "plural", "seat_of",
]  # fmt: skip
