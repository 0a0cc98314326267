"""Love Letter, with a listener for the spec's dialect and one for its author's client."""

from functools import partial

from attrs import evolve, frozen

from adapters._game import GameAdapter
from adapters.loveletter import _text as text
from adapters.loveletter._lines import Dialect
from adapters.loveletter._session import LoveLetterSession
from adapters.tcp._session import GameListener
from engines.loveletter import LOVE_LETTER, waiting
from engines.table import Terms
from service.games import HostedGame
from service.settings import clock, period, setting, whole


@frozen
class LoveLetterSettings:
    max_tables: int = setting(0, whole(0), "Unfinished public games at once; `0` is no limit.")
    clock: str = setting("5m/turn", clock, "The clock of public tables.")
    lobby_wait: float = setting(
        "1m", period, "Time to get ready once two others are, and to choose a score."
    )

    def hosted_game(self) -> HostedGame:
        rules = evolve(LOVE_LETTER, timer=partial(waiting.timer, wait=self.lobby_wait))
        return HostedGame(rules, max_tables=self.max_tables, terms=Terms(self.clock))

    # This is its released name. No old path leads here, so `compat` cannot add it.
    offer = hosted_game


ADAPTER = GameAdapter(
    rules=LOVE_LETTER,
    package=__name__,
    blurb="Sixteen cards, one in your hand. Bluff, deduce, and be the last one in.",
    listeners=[
        GameListener(name, port, partial(LoveLetterSession, dialect=Dialect(original)))
        for name, port, original in (
            ("loveletter", 52013, False),
            ("loveletter-original", 52015, True),
        )
    ],
    draw=text.draw,
    settings=LoveLetterSettings(),
    configure=LoveLetterSettings.hosted_game,
)
