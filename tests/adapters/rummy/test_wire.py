import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.rummy import _original_wire as original_wire
from adapters.rummy import _spec_wire as spec_wire
from adapters.rummy import _text as text
from adapters.rummy._original_wire import EndTurn, Fetch
from adapters.rummy._wire import LONGEST_MESSAGE, Message, MessageParser, without_separators
from adapters.tcp._parser import Malformed, ProtocolError
from engines.rummy.model import Discard, Draw, LayOff, Meld, Take
from engines.values import Audience, Command
from tests.adapters.parsing import CUTS, check_parser, streams
from tests.clients.rummy import connect
from tests.engines.rummy.games import cards, started

FRAGMENTS = [
    *(b"Message Type: TURN\n", b"Type: TURN\n", b"Sender: ann\n", b"new turn: draw\n", b"start\n"),
    *(b"\n", b"\n\n", b"\r\n", b" ", b":", b"\x1c\n", "\xa0\n".encode(), b"x" * 2000),
    connect("ann"),
]
WORDS = ["draw", "take", "meld", "layoff", "discard", "T", "P", "D", "5H", "10c", "1", "-1", "²"]
SPEECH = st.lists(st.sampled_from([*WORDS, "Hand: 5 of Hearts, ", "T of Clubs"]) | st.text())


def read(data):
    return check_parser(MessageParser, data, [])


@given(streams(*FRAGMENTS), CUTS)
def test_any_bytes_in_any_pieces(data, cuts):
    for found in check_parser(MessageParser, data, cuts):
        assert found is ProtocolError or isinstance(found, Message | Malformed)


@given(SPEECH)
def test_any_turn_is_read_or_refused(words):
    step = spec_wire.read_step(" ".join(words))
    assert step is spec_wire.NO_SUCH_STEP or isinstance(step, Command)
    assert isinstance(original_wire.read_turn(words), Fetch | EndTurn | None)


def test_line_ends_blank_lines_and_the_case_of_names_do_not_matter():
    (found,) = read(b"\r\n\nmessage TYPE: turn\r\nSENDER: ann\r\n\r\nNew Turn:  draw \r\n\r\n\n")
    assert (found.type, found.fields, found.is_original) == ("TURN", {"new turn": "draw"}, False)


def test_the_first_line_tells_the_dialect():
    (found,) = read(b"Type: TURN\nSender: ann\n\nP\n2\n\n\n\n")
    assert (found.is_original, found.sender, found.body) == (True, "ann", ("P", "2"))


@pytest.mark.parametrize("noise", [b"hello\n", b"\xff\n", b"\x1c\n\n\n", "\xa0\n\n".encode()])
def test_a_message_is_found_after_noise(noise):
    malformed, found = read(noise + connect("ann"))
    assert isinstance(malformed, Malformed) and found.type == "CONNECT"


@pytest.mark.parametrize("filling", [b"x", b"x\n"])
def test_a_message_has_a_longest_size(filling):
    assert read(b"Type: TURN\n\n" + filling * (LONGEST_MESSAGE + 1)) == [ProtocolError]


@pytest.mark.parametrize(
    ("step", "command"),
    [
        ("DRAW", Draw()),
        ("take 7h meld 5H 6H 7H", Take("7H", cards("5H 6H 7H"))),
        ("take 8H layoff 1", Take("8H", onto=1)),
        ("take 8H", Take("8H")),
        ("meld 9c, 10c, JC", Meld(cards("9C TC JC"))),
        ("layoff 8H 2", LayOff("8H", 2)),
        ("discard TC", Discard("TC")),
        *((bad, spec_wire.NO_SUCH_STEP) for bad in ("", "draw 2", "discard 1H", "layoff 8H x")),
    ],
)
def test_steps(step, command):
    assert spec_wire.read_step(step) == command


@pytest.mark.parametrize(
    ("body", "turn"),
    [
        (["T"], Fetch(None)),
        (["P", "3"], Fetch(3)),
        (["P", "-1"], None),
        (["D", "Hand: T of Clubs,", "Points: x", "A of Spades"], EndTurn(("TC",), "AS")),
        (["D", "Hand:", "Points: 0", "A of Spades"], EndTurn((), "AS")),
        (["D", "Hand:", "Points: 0", "1 of Spades"], None),
    ],
)
def test_original_turns(body, turn):
    assert original_wire.read_turn(body) == turn


def test_names_from_elsewhere_cannot_break_a_list():
    names = without_separators(dict(enumerate(["a, b: c - d -", "Mary-Jane -x"])))
    assert not set(names[0]) & set(",:-")
    assert names[1] == "Mary-Jane -x"


def test_the_drawing_for_a_terminal():
    match, names = started(), {0: "ann", 1: "bob"}
    match.play(0, Take("7H", cards("5H 6H 7H")))
    match.play(0, Discard("2S"))
    assert text.draw(match.view(1), names).splitlines() == [
        "Round 1, to 500 points",
        "",
        "ann (0): 10 cards",
        "bob (0, to move): 7♣ 7♦ 7♠ 10♥ J♥ Q♥ A♣ A♦ 3♦ 4♦ 8♠ 10♠ Q♣",
        "",
        "Stock: 25 cards",
        "Pile, top first: 2♠",
        "Meld 1: 5♥ 6♥ 7♥",
    ]
    match.play_out(bots=[0, 1])
    assert "\nRound 2: ann " in text.draw(match.view(Audience.HINDSIGHT), names)
