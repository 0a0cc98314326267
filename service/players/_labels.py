"""How a player is known, and what they are called."""

from enum import StrEnum

from engines.values import PlayerId


class Realm(StrEnum):
    """What a player's identifier is."""

    NUMBER = "number"
    ADDRESS = "address"
    NAME = "name"
    BOT = "bot"
    ERASED = "erased"


def label(player: PlayerId) -> str:
    return f"Player {player:08x}"


def display_name(player: PlayerId, chosen_name: str | None) -> str:
    return chosen_name or label(player)
