import pytest
from hypothesis import given

from adapters.backgammon import _wire as wire
from adapters.backgammon._wire import Layout, Message, MessageParser, encode
from adapters.tcp._parser import Malformed, ProtocolError
from tests.adapters.parsing import CUTS, check_parser, messages_of, streams

PONG = Message("CLPONG", {})
FRAGMENTS = [b"CLPONG{}", b"CLOGIN\n\r\n{", b"CMOVEC", b'"a": "b",', *map(str.encode, '{}["\\\n ')]


@pytest.mark.parametrize(
    ("data", "fields"),
    [
        (b'CMOVEC\r\n\r\n{"a": "x", "b": "1"}', {"a": "x", "b": "1"}),
        (b'CMOVEC\n\r\n{\n\t"b": 1,\n\t"a": "x",\n}', {"a": "x", "b": "1"}),
        (b'\r\n CMOVEC{"a":"x",}\r\n', {"a": "x"}),
        (b'CMOVEC \t {"a": "},\\"{,}"}', {"a": '},"{,}'}),
        (b'CMOVEC {"a": {"b": [1,],}, "c": null}', {}),
    ],
)
def test_messages_as_clients_write_them(data, fields):
    expected = [Message("CMOVEC", fields), PONG]
    assert check_parser(MessageParser, data + b"CLPONG{}", []) == expected


@pytest.mark.parametrize(
    "bad",
    [
        b"hello\n",
        b'clogin\r\n\r\n{\n"userid": "x"\n}',
        b"CLOGIN {userid}",
        b'CLOGIN {"userid": "x\n}',
        b'CLOGIN {"userid": "\xff"}',
        b'CLOGIN {"a":' + b"[" * 8 + b"]" * 8 + b"}",
        b'CLOGIN {"a":' + b"[" * 4000 + b"}",
        b"CLOGIN " + b"{" * 2000 + b"}" * 2000,
        b'CLOGIN {"' + b'\\"' * 2000 + b"\n}",
    ],
    ids=lambda data: repr(data[:24]),
)
def test_a_bad_message_spoils_only_itself(bad):
    spoilt, following = check_parser(MessageParser, bad + b"CLPONG{}", [])
    assert isinstance(spoilt, Malformed) and following == PONG


def test_a_message_is_at_most_4_kib():
    def padded(size):
        return b"CLPONG{".ljust(size - 1) + b"}"

    assert check_parser(MessageParser, padded(4096), []) == [PONG]
    assert check_parser(MessageParser, padded(4097), []) == [ProtocolError]


@pytest.mark.parametrize("endless", [b"x", b"x\n", b"CLOGIN{", b'CLOGIN{"'])
def test_what_never_becomes_a_message_ends_the_stream(endless):
    assert messages_of(MessageParser, [endless] * 5000)[-1] is ProtocolError


def test_a_body_sent_in_drips_is_scanned_once(monkeypatch):
    pattern, tokens = wire._STRING_OR_BRACE, []

    class Counting:
        def finditer(self, *arguments):
            for token in pattern.finditer(*arguments):
                tokens.append(token)
                yield token

    monkeypatch.setattr(wire, "_STRING_OR_BRACE", Counting())
    assert messages_of(MessageParser, [b"CLOGIN{", *[b"{}"] * 2000]) == []
    assert len(tokens) == 4001


@given(streams(*FRAGMENTS), CUTS)
def test_any_bytes_in_any_pieces_are_messages_or_an_error(data, cuts):
    for message in check_parser(MessageParser, data, cuts):
        assert message is ProtocolError or isinstance(message, Message | Malformed)


@pytest.mark.parametrize(
    ("gaps", "layout"), [((b"\n\r\n", b" "), Layout.ORIGINAL), ((b"\n\n", b"\n\r\n"), Layout.SPEC)]
)
def test_the_first_header_fixes_the_layout(gaps, layout):
    parser = MessageParser()
    for gap in gaps:
        parser.feed(b"CLPONG" + gap + b"{}\n")
        assert (parser.next_message(), parser.next_message()) == (PONG, None)
    assert parser.layout is layout and not parser.mid_message


def test_what_each_layout_sends():
    fields = {"result": "success"}
    assert encode(Layout.SPEC, "SLRSPS", fields) == b'SLRSPS\r\n\r\n{"result": "success"}'
    assert encode(Layout.ORIGINAL, "SLRSPS", fields) == b'SLRSPS\n\r\n{\n\t"result": "success",\n}'
    assert encode(Layout.ORIGINAL, "SVPING", {}) == b"SVPING\n\r\n{\n}"


def test_a_name_from_the_browser_breaks_neither_layout():
    fields = {"winner": "é: }:\n"}
    assert encode(Layout.SPEC, "SSTOVR", fields).isascii()
    assert encode(Layout.ORIGINAL, "SSTOVR", fields).decode().endswith('"winner": "é, ), ",\n}')
