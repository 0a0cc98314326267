"""Reads the names in a class's roster, as a spreadsheet or a school's system saves it."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from itertools import islice
from typing import TypeAlias

from attrs import Factory, define

from service.base import MAX_NAME_LENGTH, AdjournError, clean_name, encoding_of, printable

LARGEST_ROSTER, MOST_NAMES = 2**20, 200
_LINES_FOR_THE_HEADING = 50
_DELIMITERS = ",;\t|"
_WHOLE = ("name", "fullname", "studentname", "student", "pupil", "player", "displayname")
_GIVEN = ("firstname", "givenname", "forename", "first")
_FAMILY = ("lastname", "familyname", "surname", "last")
_LOGIN = ("username", "login", "nickname", "account")
_CHOICES = (
    # Beside a part of a name, "name" is the other part.
    *((given, family) for given in _GIVEN for family in _FAMILY),
    *((given, "name") for given in _GIVEN),
    *(("name", family) for family in _FAMILY),
    *((heading,) for heading in (*_WHOLE, *_LOGIN)),
)
"""These are the headings of the columns that make up a name, the best first."""
_NOT_TEXT = (b"PK\3\4", b"\xd0\xcf\x11\xe0", b"%PDF", b"{\\rtf")
_NO_NAME = re.compile(r"#[a-z/0]+[!?]|#?n/a|null|-+|(grand )?totals?\W*(\d.*)?", re.IGNORECASE)
_KEPT_AS_TEXT = re.compile(r"""^'(?=[-=+@])|^="(.*)"$""")
_UNSEEN = str.maketrans(dict.fromkeys("\ufeff\u200b\u200e\u200f\x1a"))

Row: TypeAlias = tuple[int, list[str]]
"""It has the line on which the row begins, and its cells up to the last that is filled."""


@define
class Roster:
    names: dict[int, str] = Factory(dict)
    """They are by line."""
    problems: dict[int, str] = Factory(dict)
    notes: list[str] = Factory(list)
    """These say what was assumed."""


def read_roster(
    data: bytes, columns: Sequence[str] = (), *, headed: bool = True, encoding: str | None = None
) -> Roster:
    """The cells of several `columns` are joined. Raises AdjournError if it finds no list at all."""
    roster = Roster()
    text = _decode(data, encoding, roster)
    if headed:
        rows, heading, places = _below_the_heading(text, columns)
    else:
        rows, heading, places = _rows(text, _DELIMITERS[0]), [""], [0]
    lines: dict[str, int] = {}
    for line, cells in rows:
        if cells == heading:
            continue
        if len(roster.names) + len(roster.problems) == MOST_NAMES:
            raise AdjournError(f"a roster has at most {MOST_NAMES} names: split it at line {line}")
        try:
            name = _name_in(cells, heading, places)
            if lines.setdefault(name, line) != line:
                raise ValueError(f"{name!r} is on line {lines[name]} too; each needs their own")
            roster.names[line] = name
        except ValueError as problem:
            roster.problems[line] = str(problem)
    if not (roster.names or roster.problems):
        raise AdjournError("the roster has no names")
    return roster


def _decode(data: bytes, encoding: str | None, roster: Roster) -> str:
    if len(data) > LARGEST_ROSTER:
        raise AdjournError(f"a roster has at most {LARGEST_ROSTER:,} bytes")
    if data.startswith(_NOT_TEXT):
        raise AdjournError("the roster is not a text file: save it as CSV UTF-8")
    assumed = encoding or encoding_of(data)
    try:
        return data.decode(assumed)
    except UnicodeDecodeError as error:
        line = len(re.split(rb"\r\n?|\n", data[: error.start]))
    except (LookupError, ValueError):
        raise AdjournError(f"--encoding: there is none called {assumed!r:.40}") from None
    text = data.decode("cp1252", errors="replace")
    if assumed == "utf-8-sig" and not encoding and _is_western(text):
        roster.notes.append("The roster is not UTF-8, and was read as Windows-1252.")
        return text
    raise AdjournError(
        f"line {line} of the roster is not {encoding or assumed.removesuffix('-sig').upper()}:"
        " save it as CSV UTF-8, or name its encoding, as in --encoding cp1250"
    )


def _is_western(text: str) -> bool:
    """Other encodings, read as this one, put signs in words, or many odd letters in a row."""
    odd = r"[^\x00-\x7f\xa0\u2013\u2014\u2019\u201c\u201dÀ-ÖØ-öø-ÿ]"
    return not re.search(rf"\w{odd}|{odd}[^\W\d]|[À-ÿ]{{3}}|[a-z][À-Þ]", text)


def _rows(text: str, delimiter: str) -> Iterator[Row]:
    """It leaves out the empty ones, and the fences around a list that was pasted."""
    reader = csv.reader(io.StringIO(text, newline=""), delimiter=delimiter, skipinitialspace=True)
    line = 1
    try:
        for cells in reader:
            if any(re.search("[\r\n]", cell) for cell in cells):
                _check_quotes(text, delimiter, line, reader.line_num)
            cells = [re.sub(r"[^\S\r\n]+", " ", cell.translate(_UNSEEN)).strip() for cell in cells]
            while cells and not cells[-1]:
                cells.pop()
            if cells and not cells[0].startswith("```"):
                yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        raise AdjournError(
            f"line {line} of the roster has a quote that is not closed, or a cell that is too long"
        ) from None


def _check_quotes(text: str, delimiter: str, first: int, last: int) -> None:
    """A stray quote would swallow the lines after it, and the people on them. Raises csv.Error."""
    lines = islice(io.StringIO(text, newline=""), first - 1, last)
    list(csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=True))


def _below_the_heading(
    text: str, columns: Sequence[str]
) -> tuple[Iterator[Row], list[str], list[int]]:
    """Returns the rows, the heading, and the places in it of the name's parts."""
    choices = [tuple(map(_bare, columns))] if columns else _CHOICES
    found, failure = [], None
    for delimiter in _DELIMITERS:
        rows = _rows(text, delimiter)
        try:
            for line, cells in islice(rows, _LINES_FOR_THE_HEADING):
                bare = list(map(_bare, cells))
                if chosen := next(filter(set(bare).issuperset, choices), None):
                    found.append((line, rows, cells, [bare.index(each) for each in chosen]))
                    break
        except AdjournError as error:
            failure = failure or error
    if found:
        return min(found, key=lambda each: (each[0], -len(each[2])))[1:]
    if failure or not (first := text.strip().splitlines()):
        raise failure or AdjournError("the roster is empty")
    wanted = " and ".join(map(repr, columns)) or "'name'"
    raise AdjournError(
        f"the roster has no column headed {wanted:.100}, and begins {printable(first[0][:80])!r}:"
        " give --column HEADING, or --no-heading if each line is a name"
    )


def _bare(heading: str) -> str:
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKC", heading))).casefold()


def _name_in(cells: list[str], heading: list[str], places: list[int]) -> str:
    """Raises ValueError, with what is wrong."""
    if len(cells) > len(heading):
        raise ValueError(f"{cells[-1]!r:.40} is under no heading; a name with a comma needs quotes")
    parts = [_KEPT_AS_TEXT.sub(r"\1", cells[place]) for place in places if place < len(cells)]
    if not (typed := " ".join(filter(None, parts))):
        raise ValueError(f"there is no name beside {next(filter(None, cells))!r:.40}")
    headings = {_bare(heading[place]) for place in places} - {""}
    if any(_NO_NAME.fullmatch(part) for part in parts) or _bare(typed) in headings:
        raise ValueError(f"{typed!r:.40} does not look like anyone's name; remove the line")
    if len(typed.splitlines()) > 1:
        raise ValueError(f"{typed!r:.60} has a line break; give each name a row of its own")
    if (name := clean_name(typed)) is None:
        raise ValueError(f"{typed!r:.60} is not 1 to {MAX_NAME_LENGTH} printable characters")
    return name
