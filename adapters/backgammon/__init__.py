"""Backgammon over BC-BS."""

from adapters._game import Download, GameAdapter
from adapters.backgammon import _text as text
from adapters.backgammon._mat import match_file_of
from adapters.backgammon._session import BackgammonSession
from adapters.backgammon._settings import BackgammonSettings
from adapters.tcp._session import GameListener
from engines.backgammon import BACKGAMMON
from service.records import Notation

ADAPTER = GameAdapter(
    rules=BACKGAMMON,
    package=__name__,
    blurb="Race your fifteen checkers home, and send the other side's back.",
    listeners=[GameListener("backgammon", 10001, BackgammonSession)],
    draw=text.draw,
    settings=BackgammonSettings(),
    configure=BackgammonSettings.hosted_game,
    download=Download("Match file", "mat", text.match_file),
    notations=[
        Notation(
            name="mat",
            title="Match files",
            summary="Backgammon matches in a zip, for GNU Backgammon",
            kind=BACKGAMMON.kind,
            write=match_file_of,
            zipped=True,
        )
    ],
)
