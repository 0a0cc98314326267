"""What is done about players: reports, blocks, suspensions, names, bans and erasure."""

from service.moderation._accounts import lock_name, recover_account, set_name, set_role
from service.moderation._authority import NotDone, as_moderator, check_subject
from service.moderation._bans import (
    BANS_CHANGED,
    Ban,
    BanList,
    add_bans,
    ban_networks,
    doubts_about_ban,
    lift_ban,
    list_bans,
    networks_to_ban,
    read_bans,
    read_network,
    remove_ban,
)
from service.moderation._blocking import block_player, person_with_id, unblock_player
from service.moderation._erasure import delete_account, erase_by_order, erase_player
from service.moderation._reports import (
    LONGEST_REPORT,
    ChatLine,
    Report,
    close_report,
    count_open_reports,
    file_report,
    open_reports,
    report_player,
)
from service.moderation._suspending import read_term, suspend_player, unsuspend_player

__all__ = [
    "BANS_CHANGED",
    "LONGEST_REPORT",
    "Ban",
    "BanList",
    "ChatLine",
    "NotDone",
    "Report",
    "add_bans",
    "as_moderator",
    "ban_networks",
    "block_player",
    "check_subject",
    "close_report",
    "count_open_reports",
    "delete_account",
    "doubts_about_ban",
    "erase_by_order",
    "erase_player",
    "file_report",
    "lift_ban",
    "list_bans",
    "lock_name",
    "networks_to_ban",
    "open_reports",
    "person_with_id",
    "read_bans",
    "read_network",
    "read_term",
    "recover_account",
    "remove_ban",
    "report_player",
    "set_name",
    "set_role",
    "suspend_player",
    "unblock_player",
    "unsuspend_player",
]  # fmt: skip
