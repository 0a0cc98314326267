"""What is done about players: bans and erasure."""

from service.moderation._bans import (
    BANS_CHANGED,
    BanList,
    ban_networks,
    lift_ban,
    list_bans,
    networks_to_ban,
    read_bans,
    read_network,
)
from service.moderation._erasure import delete_account, erase_player

__all__ = [
    "BANS_CHANGED", "BanList", "ban_networks", "delete_account", "erase_player", "lift_ban",
    "list_bans", "networks_to_ban", "read_bans", "read_network",
]  # fmt: skip
