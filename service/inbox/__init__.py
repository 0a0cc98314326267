"""One list of what waits for a player, and of what happened while they were away."""

from service.inbox._contents import Contents, Inbox, InboxItem
from service.inbox._events import events_between
from service.inbox._open_tables import OpenTables, TableList
from service.inbox._stored import mark_seen, see_game
from service.inbox._watching import Inboxes, InboxWatch, SignedOut
from service.inbox._wording import GAME_ENDED, GAME_STARTED, TURN_STARTED

__all__ = [
    "GAME_ENDED", "GAME_STARTED", "TURN_STARTED",
    "Contents", "Inbox", "InboxItem", "InboxWatch", "Inboxes", "OpenTables", "SignedOut",
    "TableList", "events_between", "mark_seen", "see_game",
]  # fmt: skip
