"""What may be a line of chat."""

import unicodedata

from engines.values import Refusal
from service.base import is_printable

LONGEST_LINE = 300
"""So many characters of any script fit in a request's body, however its JSON escapes them."""
EMPTY = Refusal("Type something to say.")
TOO_LONG = Refusal(f"A line has at most {LONGEST_LINE} characters.")
NOT_TEXT = Refusal("A line is plain text, with no control characters.")

# These come along unseen with pasted text: a soft hyphen, spaces of no width, marks of direction.
_UNSEEN = dict.fromkeys(map(ord, "\u00ad\u061c\u200b\u200e\u200f\u2060\ufeff"))


def clean_line(typed: str) -> str | Refusal:
    """Returns it in NFC, on one line, with nothing that a terminal would act on."""
    text = unicodedata.normalize("NFC", " ".join(typed.translate(_UNSEEN).split()))
    if len(text) > LONGEST_LINE:
        return TOO_LONG
    if not text:
        return EMPTY
    return text if is_printable(text) else NOT_TEXT
