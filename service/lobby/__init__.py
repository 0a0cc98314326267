"""How players come to a table: matchmaking, invitations and look-ups."""

from service.lobby._challenges import (
    NOT_TAKING,
    NOT_YOURSELF,
    decline_challenge,
    is_challenged,
    objection_to_challenge,
    record_challenge,
    takes_challenges,
    waiting_for,
)
from service.lobby._lobby import NO_SUCH_GAME, Lobby, Room
from service.lobby._lookups import successor_of
from service.lobby._matchmaking import TABLES_FULL, TABLES_IN_PLAY
from service.lobby._protocols import ProtocolLimit
from service.lobby._resuming import has_ended, mark_told, missed_ending, most_pressing
from service.lobby._terms import read_terms

__all__ = [
    "NOT_TAKING", "NOT_YOURSELF", "NO_SUCH_GAME", "TABLES_FULL", "TABLES_IN_PLAY", "Lobby",
    "ProtocolLimit", "Room", "decline_challenge", "has_ended", "is_challenged", "mark_told",
    "missed_ending", "most_pressing", "objection_to_challenge", "read_terms", "record_challenge",
    "successor_of", "takes_challenges", "waiting_for",
]  # fmt: skip
