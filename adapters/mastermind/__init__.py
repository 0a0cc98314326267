"""Mastermind over M2P2."""

from adapters._game import GameAdapter
from adapters.mastermind import _text as text
from adapters.mastermind._session import MastermindSession, MastermindSettings
from adapters.tcp._session import GameListener
from engines.mastermind import MASTERMIND

ADAPTER = GameAdapter(
    rules=MASTERMIND,
    package=__name__,
    blurb="Crack the hidden code in as few guesses as you can.",
    listeners=[GameListener("mastermind", 45735, MastermindSession)],
    draw=text.draw,
    settings=MastermindSettings(),
)
