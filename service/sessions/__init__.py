"""A connection's dealings with the service: who it is, and where it sits."""

from service.sessions._identity import KEY_NEEDED
from service.sessions._offers import ask_for_rematch, connect_to_table, request_table
from service.sessions._registry import Sessions
from service.sessions._rounds import RoundSeeker
from service.sessions._session import SIGNED_OUT, TOO_MANY_GAMES, PlayerSession

__all__ = [
    "KEY_NEEDED", "SIGNED_OUT", "TOO_MANY_GAMES", "PlayerSession", "RoundSeeker", "Sessions",
    "ask_for_rematch", "connect_to_table", "request_table",
]  # fmt: skip
