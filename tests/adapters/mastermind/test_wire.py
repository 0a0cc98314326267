import base64
import tracemalloc
import zlib
from contextlib import suppress
from datetime import UTC, datetime
from random import Random

import pytest
from hypothesis import given
from hypothesis import strategies as st

from adapters.mastermind import _wire as wire
from adapters.mastermind._tokens import MASK, Token, decode_token, encode_token
from adapters.mastermind._wire import PacketParser
from adapters.tcp._parser import ProtocolError
from service.ratings._scoreboards import RunEntry
from tests.adapters.parsing import CUTS, check_parser, messages_of, streams
from tests.clients.mastermind import packet, read_scoreboard, token, words

SAMPLES = {
    b"eNr7/x8CGFgYeBjYGICAEQB8RAgQ": Token(1, 0, 0, 6, 12, (MASK,) * 4),
    b"eNpjZGBkAAEmBmYgBrFZGHgY2IBsUUYAAb0AOQ==": Token(
        1, 21, 2, 6, 12, (0, 1, 2, 3), ((0, 0, 1, 1), (0, 0, 0, 0))
    ),
}
NUMBERS = st.sampled_from([0, 1, 255, 256, MASK])
either_way = pytest.mark.parametrize("backwards", [False, True], ids=["spec", "original"])


def wrapped(raw):
    return base64.b64encode(zlib.compress(raw))


def inflated(text):
    return zlib.decompress(base64.b64decode(text))


@pytest.mark.parametrize("original", [False, True])
def test_packets(original):
    contents = [b"OK", b"", b"\x7e\xe1\xe1\x7e", bytes(65_529)]
    data = b"".join(packet(each, original) for each in contents)
    assert check_parser(PacketParser, data + data[:5], [1, 7]) == contents


@pytest.mark.parametrize(
    "bad",
    [b"OK", b"\x1e\xe7\0\5", b"\x1e\xe7\0\6\xe1\x7e", packet(b"OK", original=True)],
    ids=["header", "length", "footer", "change of dialect"],
)
def test_a_bad_frame_ends_the_stream(bad):
    assert messages_of(PacketParser, [packet(b"OK") + bad]) == [b"OK", ProtocolError]


@given(streams(packet(b"OK"), packet(b""), packet(b"", True), b"\x1e\xe7\0\x08", b"\x7e\xe1"), CUTS)
def test_any_bytes_in_any_pieces_are_packets_or_an_error(data, cuts):
    for message in check_parser(PacketParser, data, cuts):
        assert message is ProtocolError or isinstance(message, bytes)


@pytest.mark.parametrize(("text", "fields"), SAMPLES.items())
def test_tokens_made_by_the_authors_client(text, fields):
    assert decode_token(text, backwards=True) == fields
    # Another build of zlib may compress the same bytes differently.
    assert inflated(encode_token(fields, backwards=True)) == inflated(text)


def test_a_token_in_the_spec_s_order():
    raw = bytes.fromhex("07 0015 0002 0006 000c 0002 0004 0005 0001 0000 0100")
    fields = Token(7, 21, 2, 6, 12, (4, 5), ((0, 256),))
    assert inflated(encode_token(fields, backwards=False)) == raw
    assert decode_token(wrapped(raw), backwards=False) == fields


@given(st.booleans(), st.integers(1, 5), st.data())
def test_tokens_round_trip(backwards, length, data):
    codes = st.tuples(*[NUMBERS] * length)
    attempts = st.lists(codes, max_size=3).map(tuple)
    fields = data.draw(st.builds(Token, st.integers(0, 255), *[NUMBERS] * 4, codes, attempts))
    assert decode_token(encode_token(fields, backwards=backwards), backwards=backwards) == fields


@either_way
def test_the_largest_token_fits_in_a_packet(backwards):
    rng = Random(0)
    code, *attempts = (tuple(rng.choices(range(MASK), k=64)) for _ in range(257))
    fields = Token(1, 0, 0, 256, 256, code, tuple(attempts))
    text = encode_token(fields, backwards=backwards)
    assert len(text) <= wire.MOST_DATA and decode_token(text, backwards=backwards) == fields


def test_a_token_caps_its_score_and_wins():
    text = encode_token(Token(1, 10**6, 10**6, 6, 12, (0,)), backwards=False)
    assert inflated(text)[1:5] == words(MASK, MASK)


@given(st.booleans(), streams(words(0), words(1), words(2), words(MASK), b"\1"))
def test_any_contents_are_a_token_or_an_error(backwards, raw):
    with suppress(ProtocolError):
        assert 1 <= len(decode_token(wrapped(raw), backwards=backwards).code) <= 64


@either_way
def test_bad_tokens(backwards):
    def claiming(*sizes):
        numbers = [0, 0, 6, 12, *sizes]
        return wrapped(words(*numbers[::-1]) + b"\1" if backwards else b"\1" + words(*numbers))

    good = base64.b64decode(token(original=backwards))
    for text in (
        *(b"", b"not a token", "é".encode(), base64.b64encode(b"not zlib"), wrapped(b"")),
        *(base64.b64encode(good[:-1]), base64.b64encode(good + b"more")),
        *(claiming(0, 0), claiming(65, *[1] * 65, 0), claiming(MASK, MASK)),
        *(claiming(1, 1, MASK), claiming(1, 1, 0, 5)),
    ):
        with pytest.raises(ProtocolError):
            decode_token(text, backwards=backwards)


@either_way
def test_a_token_of_gigabytes_is_refused_in_bounded_memory(backwards):
    deflater = zlib.compressobj(9)
    first, repeatable = (
        deflater.compress(bytes(1 << 20)) + deflater.flush(zlib.Z_FULL_FLUSH) for _ in range(2)
    )
    # The first is the most that a packet can carry; the second inflates to 2 GiB.
    for megabytes in (45, 2048):
        bomb = base64.b64encode(first + repeatable * megabytes)
        tracemalloc.start()
        with pytest.raises(ProtocolError, match="too large"):
            decode_token(bomb, backwards=backwards)
        peak = tracemalloc.get_traced_memory()[1]
        tracemalloc.stop()
        assert peak < 3 * len(bomb) + 200_000


def test_scoreboard_requests():
    assert wire.read_scoreboard_request(b"SB:100 0") == (100, 0)
    assert wire.read_scoreboard_request(token()) is None
    for bad in (b"SB:", b"SB:1", b"SB:-1 0", b"SB:1 x", b"SB:1 " + b"9" * 5000):
        with pytest.raises(ProtocolError):
            wire.read_scoreboard_request(bad)


def test_a_page_caps_its_numbers_and_stops_at_the_last_entry_that_fits():
    settings = {"colours": 6, "length": 4, "max_attempts": 12}
    entry = RunEntry(
        1, "é" * 32, 1, 1, 10**100, 1, 2, 3, settings, datetime(2001, 9, 9, tzinfo=UTC)
    )
    page = read_scoreboard(wire.scoreboard_page([entry] * 1000))
    assert page == [("é" * 32, 65_535, 2, 3, 6, 4, 12, 999_993_600_000)] * (65_529 // 86)
