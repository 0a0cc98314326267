"""Every way in: the games' TCP protocols, the web and the command line.

A game's author, and a program that embeds the server, import from this package itself.
"""

from typing import TYPE_CHECKING

from service.base import lazy_exports

if TYPE_CHECKING:
    from adapters._game import Download, GameAdapter
    from adapters._registry import GAMES
    from adapters.cli._server import Server, default_settings, open_server
    from adapters.tcp._connection import Connection
    from adapters.tcp._parser import Malformed, Parser, ProtocolError
    from adapters.tcp._session import GameListener, Session
    from service import GameService
    from service.base import clean_name
    from service.games import DetachReason, HostedGame, Subscription
    from service.records import Notation
    from service.settings import setting
else:
    __getattr__ = lazy_exports(__name__)

__all__ = [
    "GAMES", "Connection", "DetachReason", "Download", "GameAdapter", "GameListener", "GameService",
    "HostedGame", "Malformed", "Notation", "Parser", "ProtocolError", "Server", "Session",
    "Subscription", "clean_name", "default_settings", "open_server", "setting",
]  # fmt: skip
