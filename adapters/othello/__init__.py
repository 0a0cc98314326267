"""Othello over its binary protocol."""

from adapters.game import Download, GameAdapter
from adapters.othello import text
from adapters.othello.session import OthelloSession
from adapters.tcp.session import GameListener
from engines.othello import OTHELLO

ADAPTER = GameAdapter(
    rules=OTHELLO,
    package=__name__,
    blurb="Outflank and flip. Whoever has more discs at the end wins.",
    listeners=[GameListener("othello", 9999, OthelloSession)],
    draw=text.draw,
    download=Download("Transcript", "txt", text.transcript),
)
