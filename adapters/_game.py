"""What a game's adapter package supplies: one `GameAdapter` value."""

from collections.abc import Callable, Sequence
from typing import Any

from attrs import evolve, frozen

from adapters.tcp._session import GameListener
from engines.contract import AnyRules
from engines.takebacks import standing
from engines.values import Event, Names
from service.base import NotFound, by_name
from service.games import HostedGame
from service.history import Replay
from service.records import Notation
from service.settings import Settings


@frozen
class Download:
    """A finished game in the format that its players exchange."""

    title: str
    extension: str
    write: Callable[[Sequence[Event], Names], str]


@frozen(kw_only=True)
class GameAdapter:
    rules: AnyRules
    package: str
    """Its `web` folder holds `board.js`, `board.css`, `help.html` and `icon.svg`."""
    blurb: str
    listeners: Sequence[GameListener]
    draw: Callable[[Any, Names], str]
    """It draws a view as text for a terminal."""
    settings: object = None
    """These are the defaults of its section of the settings."""
    configure: Callable[[Any], HostedGame] | None = None
    """It says how it is hosted, given that section."""
    download: Download | None = None
    notations: Sequence[Notation] = ()
    """In these, many of its games can be downloaded at once."""

    def __reduce__(self) -> tuple[Any, ...]:
        return by_name(self, self.package)

    @property
    def kind(self) -> str:
        return self.rules.kind

    def hosted_game(self, settings: Settings) -> HostedGame:
        if self.configure is None:
            return HostedGame(self.rules)
        return evolve(self.configure(settings.games[self.kind]), plain_rules=self.rules)

    def write_download(self, replay: Replay) -> tuple[str, str]:
        """Returns the download's file name and text."""
        if self.download is None:
            raise NotFound(f"{self.rules.title} has no format to download")
        if not replay.over:
            raise NotFound(f"game {replay.listed.id} can be downloaded once it is over")
        name = f"{self.kind}-{replay.listed.id}.{self.download.extension}"
        events, names = replay.record()
        return name, self.download.write(standing(events), names)
