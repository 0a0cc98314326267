"""The formats in which games are downloaded."""

from collections.abc import Callable, Sequence

from attrs import frozen

from engines.values import Event, Names
from service.history import ListedGame


@frozen
class GameRecord:
    """A game that is over, without the moves that were taken back."""

    listed: ListedGame
    events: Sequence[Event]

    @property
    def names(self) -> Names:
        return {each.seat: each.name for each in self.listed.players}


@frozen(kw_only=True)
class Format:
    name: str
    """It is the value of `format`, and the files' extension."""
    title: str
    summary: str
    """It tells someone who is choosing what they would get."""


@frozen(kw_only=True)
class Notation(Format):
    """The format that one game's own programs read."""

    kind: str
    write: Callable[[GameRecord], str]
    """If it is a module's function, a worker process can run it."""
    zipped: bool = False
    """A file can hold one game only, so the download is a zip."""


CSV = Format(name="csv", title="CSV", summary="Results for a spreadsheet, a row for each player")
JSON_LINES = Format(name="jsonl", title="JSON Lines", summary="Every move, a line for each game")
TIDY_FORMATS = (CSV, JSON_LINES)
"""These hold every kind of game."""
