import pytest
from hypothesis import given

from adapters.loveletter._wire import (
    BAD_SKILL,
    LONGEST_LINE,
    Act,
    Close,
    Line,
    LineParser,
    Quit,
    Username,
    read_line,
)
from adapters.tcp._parser import Malformed, ProtocolError
from engines.loveletter.cards import Role
from engines.loveletter.model import ChooseTarget, PlayCard, SetReady
from tests.adapters.parsing import CUTS, check_parser, streams

FRAGMENTS = [
    *(b"USRNAME:", b"READY:", b"SCORE:", b"SKILL:0-1_10", b"QUIT:", b"close", b"-1", b"+2"),
    *(b"-king", b"\n", b"\r\n", b" ", b"0", b"9" * 600, "²".encode()),
]


@given(streams(*FRAGMENTS), CUTS)
def test_any_bytes_in_any_pieces(data, cuts):
    for found in check_parser(LineParser, data, cuts):
        assert found is ProtocolError or isinstance(found, Line | Malformed)


def test_line_ends_blank_lines_and_the_longest_line():
    data = "\nUSRNAME:Zoë\r\n\r\nclose\n".encode() + b"x" * (LONGEST_LINE + 1)
    assert check_parser(LineParser, data, []) == [Username("Zoë"), Close(), ProtocolError]


@pytest.mark.parametrize(
    ("line", "meaning"),
    [
        ("READY: 1", Act(SetReady(True), 1)),
        ("READY:", Act(SetReady(True))),
        ("REGULAR:1", Act(SetReady(False), 1)),
        ("SCORE : 3", Act(ChooseTarget(3))),
        ("SCORE:three", Act(ChooseTarget(0))),
        ("SKILL: 0 - 1_10 - 1 - princess", Act(PlayCard(10, (1,), Role.PRINCESS), 0)),
        ("SKILL:0-1_10-1-jester", Act(PlayCard(10, (1,)), 0)),
        ("SKILL:2-4_41", Act(PlayCard(41), 2)),
        ("SKILL:0-6_60-1+2", Act(PlayCard(60, (1, 2)), 0)),
        ("SKILL:0-6_60-1-2", Act(PlayCard(60, (1, 2)), 0)),
        ("SKILL:0-3_30-11", Act(PlayCard(30), 0)),
        ("SKILL:0-3_20-1", BAD_SKILL),
        ("SKILL:0-6_60-1-2-3", BAD_SKILL),
        ("SKILL:", BAD_SKILL),
        ("QUIT:", Quit(None)),
        ("QUIT:3", Quit(3)),
        ("OUIT:", Quit(None)),
        ("READY:me", Malformed("That command cannot be read.")),
        ("WINNER:0", Malformed("That command cannot be read.")),
    ],
)
def test_commands(line, meaning):
    assert read_line(line) == meaning
