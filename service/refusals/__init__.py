"""The TCP messages that an account has had refused, each with its reason, for the account to read.

Most protocols have no room for a reason, so this is how a client's author learns it.
"""

from service.refusals._connection import ConnectionRefusals
from service.refusals._showing import HIDDEN, KEPT_BYTES, as_text
from service.refusals._stored import MOST_KEPT, RefusedMessage, forget_refused, refused_messages_of

__all__ = [
    "HIDDEN", "KEPT_BYTES", "MOST_KEPT", "ConnectionRefusals", "RefusedMessage", "as_text",
    "forget_refused", "refused_messages_of",
]  # fmt: skip
