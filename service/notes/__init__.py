"""How a feature reaches a player's inbox: notes of what happened, things that wait, and alerts.

This lies below the features that write to it. `service.inbox`, above them, reads it.
"""

from service.notes._alerts import Alert, AlertListener, alert, alerts_are_heard
from service.notes._notes import CHAT_RECEIVED, KEPT_FOR, Note, add_notes, drop_notes, notes_of
from service.notes._waiting import (
    CHALLENGE,
    CHALLENGE_SENT,
    INBOX_CHANGED,
    Waiting,
    WaitingSource,
    inbox_changed,
    waiting_for_each,
)

__all__ = [
    "CHALLENGE", "CHALLENGE_SENT", "CHAT_RECEIVED", "INBOX_CHANGED", "KEPT_FOR", "Alert",
    "AlertListener", "Note", "Waiting", "WaitingSource", "add_notes", "alert", "alerts_are_heard",
    "drop_notes", "inbox_changed", "notes_of", "waiting_for_each",
]  # fmt: skip
