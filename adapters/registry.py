"""The games that this server has."""

from adapters import backgammon, loveletter, mastermind, othello, rummy

GAMES = (
    othello.ADAPTER,
    mastermind.ADAPTER,
    rummy.ADAPTER,
    loveletter.ADAPTER,
    backgammon.ADAPTER,
)
