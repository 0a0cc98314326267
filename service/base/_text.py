"""Users' text: what may be a name, and how files are decoded."""

import codecs
import re
import unicodedata

MAX_NAME_LENGTH = 32

# What real names need and `str.isprintable` refuses: a joiner after a character outside ASCII
# (emoji, Persian, Sinhala), the tags of a flag such as Scotland's, and the ideographic space.
_NEEDED_IN_NAMES = re.compile(
    "(?<=[^\x00-\x7f\u200c\u200d\u3000])[\u200c\u200d]"
    "|(?<=\U0001f3f4)[\U000e0061-\U000e007a]{3,7}\U000e007f"
    "|\u3000"
    # Emoji that are newer than this Python's Unicode data.
    "|[\U0001f6d0-\U0001f6ff\U0001fa70-\U0001faff]"
)
_NO_BREAK_SPACES = str.maketrans("\u00a0\u202f", "  ")
_BYTE_ORDER_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def clean_name(
    text: str, *, forbidden: tuple[str, ...] = (), shortest: int = 1, longest: int = MAX_NAME_LENGTH
) -> str | None:
    """Returns the name in NFC without spaces around it, or None if it cannot be one.

    Names reach terminals and line-based protocols, so nothing unprintable passes: no control
    character, line separator or direction override.
    """
    name = unicodedata.normalize("NFC", text).translate(_NO_BREAK_SPACES).strip(" \u3000")
    fits = shortest <= len(name) <= longest and is_printable(name)
    return name if fits and not any(part in name for part in forbidden) else None


def is_printable(text: str) -> bool:
    """Use this for text that may hold a name, never `str.isprintable`."""
    return text.isprintable() or _NEEDED_IN_NAMES.sub("", text).isprintable()


def search_form(name: str) -> str:
    return unicodedata.normalize("NFC", name).casefold()


def printable(text: str) -> str:
    """Returns the text on one line, with whatever a terminal would act on written as an escape."""
    needed = {at for found in _NEEDED_IN_NAMES.finditer(text) for at in range(*found.span())}
    return "".join(
        c if c.isprintable() or at in needed else ascii(c)[1:-1] for at, c in enumerate(text)
    )


def encoding_of(head: bytes) -> str:
    """Returns the encoding of a text file that starts so, as Windows tools may save it."""
    for mark, encoding in _BYTE_ORDER_MARKS:
        if head.startswith(mark):
            return encoding
    if len(head) > 1 and head[:2].count(0) == 1:
        return "utf-16-le" if head[1] == 0 else "utf-16-be"
    return "utf-8-sig"
