"""Offers, which are how players come to a table: searches, invitations, challenges, rematches."""

from service.lobby._challenges import (
    NO_REMATCH,
    is_challenged,
    objection_to_challenge,
    objection_to_opponent,
    send_challenge,
    takes_challenges,
    waiting_for,
)
from service.lobby._closing import (
    close_offers,
    close_offers_between,
    decline_challenge,
    withdraw_offer,
)
from service.lobby._lobby import NO_SUCH_GAME, Lobby, Room, despite_conflicts
from service.lobby._matchmaking import TABLES_FULL, TABLES_IN_PLAY
from service.lobby._offers import LAPSE, LAPSED, Offer, offers_of, read_offer
from service.lobby._protocols import ProtocolLimit
from service.lobby._requests import NEEDS_A_CONNECTION, Against, TableRequest, read_options
from service.lobby._resuming import has_ended, mark_told, missed_ending, most_pressing
from service.lobby._series import next_in_series
from service.lobby._terms import read_terms
from service.lobby._vetoes import FOR_ANOTHER, NOT_FOR_THEM, RatingLimits, limits_around

__all__ = [
    "FOR_ANOTHER", "LAPSE", "LAPSED", "NEEDS_A_CONNECTION", "NOT_FOR_THEM", "NO_REMATCH",
    "NO_SUCH_GAME", "TABLES_FULL", "TABLES_IN_PLAY", "Against", "Lobby", "Offer", "ProtocolLimit",
    "RatingLimits", "Room", "TableRequest", "close_offers", "close_offers_between",
    "decline_challenge", "despite_conflicts", "has_ended", "is_challenged", "limits_around",
    "mark_told", "missed_ending", "most_pressing", "next_in_series", "objection_to_challenge",
    "objection_to_opponent", "offers_of", "read_offer", "read_options", "read_terms",
    "send_challenge", "takes_challenges", "waiting_for", "withdraw_offer",
]  # fmt: skip
