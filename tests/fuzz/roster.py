"""The fuzz target for the reader of rosters."""

from contextlib import suppress

from service.base import AdjournError, clean_name, csv_text
from service.operations import read_roster
from tests.fuzz.target import Target

SHEET = '4B;;\r\n\r\nId;First;Surname\r\n1;Zoë;"O\'Neil; ""Z"""\r\n2;="Ada";"Love\nlace"\r\n'


def read(data):
    """It must refuse in words, or give distinct clean names that read back as they are."""
    for headed in (True, False):
        roster = None
        with suppress(AdjournError):
            roster = read_roster(data, headed=headed)
        if roster is not None:
            names = list(roster.names.values())
            assert names or roster.problems
            assert not roster.names.keys() & roster.problems.keys()
            assert len(set(names)) == len(names) and all(clean_name(n) == n for n in names)
            if plain := [name for name in names if name[0] not in "'="]:
                again = read_roster(csv_text([name] for name in plain).encode(), headed=False)
                assert list(again.names.values()) == plain


ROSTER = Target(
    read,
    [
        *(SHEET.encode(encoding) for encoding in ("utf-8-sig", "utf-16", "cp1252")),
        b'sep=,\nname,email\n"Hopper, Grace",g@example.org\nAlan,\n#N/A,\nTotal,2\n',
        "Student\tClass\r碁 太郎\t4\r'=1+1\t4\r".encode(),
    ],
)
