"""Backgammon over BC-BS."""

from adapters.backgammon import text
from adapters.backgammon.session import BackgammonSession
from adapters.backgammon.settings import BackgammonSettings
from adapters.game import Download, GameAdapter
from adapters.tcp.session import GameListener
from engines.backgammon import BACKGAMMON

ADAPTER = GameAdapter(
    rules=BACKGAMMON,
    package=__name__,
    blurb="Race your fifteen checkers home, and send the other side's back.",
    listeners=[GameListener("backgammon", 10001, BackgammonSession)],
    draw=text.draw,
    settings=BackgammonSettings(),
    configure=BackgammonSettings.offer,
    download=Download("Match file", "mat", text.match_file),
)
