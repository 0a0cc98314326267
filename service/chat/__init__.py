"""Chat between the players of a table. It is no part of the game's log, so it can be erased."""

from service.chat._following import ChatFollower
from service.chat._listening import mark_read, mute_chat, report_line, unmute_chat
from service.chat._reading import Chat, Line, read_chat
from service.chat._saying import say
from service.chat._text import LONGEST_LINE

__all__ = [
    "LONGEST_LINE", "Chat", "ChatFollower", "Line", "mark_read", "mute_chat", "read_chat",
    "report_line", "say", "unmute_chat",
]  # fmt: skip
