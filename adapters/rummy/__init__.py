"""Rummy 500, in the spec's dialect and in that of its author's client."""

from adapters._game import GameAdapter
from adapters.rummy import _text as text
from adapters.rummy._session import RummySession
from adapters.rummy._settings import RummySettings
from adapters.tcp._session import GameListener
from engines.rummy import RUMMY

ADAPTER = GameAdapter(
    rules=RUMMY,
    package=__name__,
    blurb="Put down sets and runs, and be the first to 500 points.",
    listeners=[GameListener("rummy", 50100, RummySession, answers_bans=True)],
    draw=text.draw,
    settings=RummySettings(),
    configure=RummySettings.hosted_game,
)
