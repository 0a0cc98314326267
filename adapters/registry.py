"""The games that this server has."""

from adapters import othello

GAMES = (othello.ADAPTER,)
