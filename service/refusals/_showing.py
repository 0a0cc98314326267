"""Writes a message as text that is safe to store and to show: escaped, short, and with no key."""

import re

from service.players import looks_like_key

HIDDEN = "\N{BULLET}"
_SHOWN_BYTES = 256
KEPT_BYTES = _SHOWN_BYTES + 64
"""More is kept than is shown, so that a key that is cut in two can still be recognised."""

# A key may be typed with punctuation in it, or sent as UTF-16.
_GAP = "[^a-z0-9]{0,3}"
_FROM_A_PREFIX = re.compile(
    _GAP.join("adjke") + f"(?:{_GAP}[a-z0-9]){{0,25}}[a-z0-9]*", re.IGNORECASE | re.ASCII
)
_LONG_WORD = re.compile(r"[\w-]{20,}", re.ASCII)
_ESCAPES = {code: f"\\x{code:02x}" for code in (*range(32), ord("\\"), *range(127, 256))}
_ESCAPES_IN_LINES = _ESCAPES | {ord(each): ascii(each)[1:-1] for each in "\n\r\t"}


def as_text(message: bytes, *, lines: bool = True) -> str:
    """Each byte is shown as itself if it is printable ASCII, and otherwise as an escape."""
    text = message[:KEPT_BYTES].decode("latin-1")
    if lines:
        # Line breaks at the start are the end of the message before.
        text = text.lstrip("\r\n")
    text = _LONG_WORD.sub(_hide_if_secret, _FROM_A_PREFIX.sub(_hide, text))
    cut = "\N{HORIZONTAL ELLIPSIS}" * (len(text) > _SHOWN_BYTES)
    return text[:_SHOWN_BYTES].translate(_ESCAPES_IN_LINES if lines else _ESCAPES) + cut


def key_in(message: bytes) -> str | None:
    found = _FROM_A_PREFIX.search(message.decode("latin-1"))
    return found[0] if found else None


def _hide(found: re.Match[str]) -> str:
    return HIDDEN * len(found[0])


def _hide_if_secret(word: re.Match[str]) -> str:
    """A mistyped key, a recovery code and a sign-in's token are all long words with digits."""
    is_secret = any(map(str.isdigit, word[0])) or looks_like_key(word[0])
    return _hide(word) if is_secret else word[0]
