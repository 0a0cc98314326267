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
from service.moderation._reports import (
    LONGEST_REPORT,
    ChatLine,
    Report,
    close_report,
    count_open_reports,
    file_report,
    open_reports,
)

__all__ = [
    "BANS_CHANGED", "LONGEST_REPORT", "BanList", "ChatLine", "Report", "ban_networks",
    "close_report", "count_open_reports", "delete_account", "erase_player", "file_report",
    "lift_ban", "list_bans", "networks_to_ban", "open_reports", "read_bans", "read_network",
]  # fmt: skip
