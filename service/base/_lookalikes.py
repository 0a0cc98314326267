"""Which texts a reader would take for each other, by Unicode's confusables data (UTS #39)."""

import gzip
import re
import unicodedata
from functools import cache
from importlib.resources import files

# Joiners, fillers, variation selectors and tags, and the two symbols that are drawn as nothing.
_UNSEEN = re.compile(
    "[\u034f\u17b4\u17b5\u180b-\u180f\u200c\u200d\ufe00-\ufe0f\U000e0020-\U000e01ef]"
)
_BLANK = re.compile("[\u115f\u1160\u2800\u3164\uffa0\U0001d159]")
_MAPPING = re.compile(rb"\n([0-9A-F]+) ;\t([0-9A-F ]+);")


def visible(text: str) -> str:
    """Returns the text without what is drawn as nothing, and with each gap as one space."""
    return " ".join(_BLANK.sub(" ", _UNSEEN.sub("", text)).split())


def skeleton(text: str) -> str:
    """It is the same for texts that look the same, in whichever script, width or style."""
    shapes = _prototypes(unicodedata.normalize("NFKD", _prototypes(visible(text))))
    # I looks like l, so without regard to case i does too.
    return unicodedata.normalize("NFD", _prototypes(shapes.casefold()).casefold()).replace("i", "l")


def _prototypes(text: str) -> str:
    return unicodedata.normalize("NFD", text).translate(_confusables())


@cache
def _confusables() -> dict[int, str]:
    """Stored names depend on this file, so a newer one needs a migration to reserve them anew."""
    packed = (files(__package__) / "unicode" / "confusables.txt.gz").read_bytes()
    return {
        int(character, 16): "".join(chr(int(each, 16)) for each in prototype.split())
        for character, prototype in _MAPPING.findall(gzip.decompress(packed))
    }
