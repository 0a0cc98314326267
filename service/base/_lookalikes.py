"""Which texts a reader would take for each other, by Unicode's confusables data (UTS #39)."""

import re
import unicodedata
from functools import cache
from importlib.resources import files

import orjson

# Joiners, fillers, variation selectors and tags, and the two symbols that are drawn as nothing.
_UNSEEN = re.compile(
    "[\u034f\u17b4\u17b5\u180b-\u180f\u200c\u200d\ufe00-\ufe0f\U000e0020-\U000e01ef]"
)
_BLANK = re.compile("[\u115f\u1160\u2800\u3164\uffa0\U0001d159]")


def visible(text: str) -> str:
    """Without what is drawn as nothing, and with each gap as one space."""
    return " ".join(_BLANK.sub(" ", _UNSEEN.sub("", text)).split())


def skeleton(text: str) -> str:
    """The same for texts that look the same, in whichever script, width or style."""
    shapes = _prototypes(unicodedata.normalize("NFKD", _prototypes(visible(text))))
    # I looks like l, so without regard to case i does too.
    return unicodedata.normalize("NFD", _prototypes(shapes.casefold()).casefold()).replace("i", "l")


def _prototypes(text: str) -> str:
    return unicodedata.normalize("NFD", text).translate(_confusables())


@cache
def _confusables() -> dict[int, str]:
    """The package lists each pair both ways. A character's prototype is its only partner."""
    data = orjson.loads((files("confusable_homoglyphs") / "confusables.json").read_bytes())
    table = {}
    for written, partners in data.items():
        # Right-to-left characters stand between direction marks there.
        character, partner = written.strip("\u200e"), partners[0]["c"].strip("\u200e")
        if len(character) != 1 or len(partners) != 1:
            continue
        # Of two that have only each other, either will do, so long as it is always the same one.
        if len(data[partners[0]["c"]]) > 1 or len(partner) > 1 or partner < character:
            table[ord(character)] = partner
    return table
