from hypothesis import given
from hypothesis import strategies as st

from adapters.othello._wire import Hello, Join, Move, OtherAction, RequestParser
from adapters.tcp._parser import ProtocolError
from tests.adapters.parsing import CUTS, check_parser, streams
from tests.clients.othello import hello, join, move


@given(CUTS)
def test_each_request(cuts):
    data = hello(2**32 - 1) + join(2**31) + b"\2\x7f" + b"\3\xff" + join(5)[:-1]
    assert check_parser(RequestParser, data, cuts) == [
        Hello(2**32 - 1),
        Join(2**31),
        Move(7, 15),
        OtherAction(3),
        OtherAction(255),
    ]


@given(streams(hello(1), join(0), move(9)) | st.binary(), CUTS)
def test_any_bytes_in_any_pieces_are_requests(data, cuts):
    assert ProtocolError not in check_parser(RequestParser, data, cuts)
