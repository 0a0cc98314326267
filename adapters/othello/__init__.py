"""Othello over its binary protocol."""

from attrs import frozen

from adapters._game import Download, GameAdapter
from adapters.othello import _text as text
from adapters.othello._ggf import ggf
from adapters.othello._session import OthelloSession
from adapters.tcp._session import GameListener
from engines.othello import OTHELLO
from engines.table import Terms
from service.games import HostedGame
from service.records import Notation
from service.settings import clock, setting


@frozen
class OthelloSettings:
    clock: str = setting("none", clock, "The clock of public tables.")


ADAPTER = GameAdapter(
    rules=OTHELLO,
    package=__name__,
    blurb="Outflank and flip. Whoever has more discs at the end wins.",
    listeners=[GameListener("othello", 9999, OthelloSession)],
    draw=text.draw,
    settings=OthelloSettings(),
    configure=lambda settings: HostedGame(OTHELLO, terms=Terms(settings.clock)),
    download=Download("Transcript", "txt", text.transcript),
    notations=[
        Notation(
            name="ggf",
            title="GGF",
            summary="Othello games, for Othello programs",
            kind=OTHELLO.kind,
            write=ggf,
        )
    ],
)
