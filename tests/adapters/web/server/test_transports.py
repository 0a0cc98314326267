"""What a WebSocket client may send, beyond the whole text frames that browsers do."""

import json
from itertools import pairwise

import pytest
from hypothesis import given
from hypothesis import strategies as st
from websockets.exceptions import ConnectionClosed
from wsproto.frame_protocol import FrameProtocol

from adapters.web.server import _transports as transports
from adapters.web.server._bridge import MAX_WEBSOCKET_MESSAGE
from tests.adapters.web.browser import Browser
from tests.harness.waiting import PATIENCE


@pytest.fixture(params=["direct", "through ASGI"])
def ada(request, site, monkeypatch):
    if request.param != "direct":
        monkeypatch.setattr(transports, "TAKE_OVER", "not offered")
    return Browser(site, "Ada").start("mastermind")


def close_code(browser):
    with pytest.raises(ConnectionClosed) as closed:
        while True:
            browser.next()
    return closed.value.rcvd.code


def test_fragments_pings_binary_and_the_longest_message(ada):
    longest = json.dumps({"type": "é"}, ensure_ascii=False).ljust(MAX_WEBSOCKET_MESSAGE - 1)
    assert len(longest.encode()) == MAX_WEBSOCKET_MESSAGE
    ada.socket.send([longest[:11], longest[11:]])
    assert ada.until("refused")["to"] == "é"
    assert ada.socket.ping().wait(PATIENCE)
    ada.socket.send(b'{"type": "resign"}')
    assert ada.until("refused", "done")["to"] == "None"
    ada.socket.send([longest, " "])
    assert close_code(ada) == 1009


def test_a_close_is_answered_and_frees_the_table(ada):
    ada.socket.close(4000)
    assert close_code(ada) == 4000
    ada.server.settle()
    assert not ada.server.service.tables


@pytest.mark.parametrize(
    ("frame", "code"), [(b"\x81\x01a", 1002), (b"\x81\x81\0\0\0\0\xff", 1007)], ids=str
)
def test_an_unmasked_or_undecodable_frame_closes(site, frame, code):
    ada = Browser(site, "Ada").start("mastermind")
    ada.socket.socket.sendall(frame)
    assert close_code(ada) == code


def test_messages_of_each_size_of_header_arrive_whole(site):
    ada = Browser(site, "Ada").start("mastermind")
    (player_session,) = site.service.sessions._open
    sizes = [125, 126, 65_535, 65_536, 1_000_000]
    for size in sizes:
        site.call(player_session._observer._line.send, {"type": "x" * (size - len('{"type":""}'))})
    received = (ada.socket.recv(PATIENCE) for _ in range(100))
    texts = (text for text in received if "xxx" in text)
    assert [len(next(texts)) for _ in sizes] == sizes


@given(st.lists(st.text(max_size=130), max_size=5), st.lists(st.integers(0, 300), max_size=4))
def test_texts_are_read_alike_however_the_stream_is_cut(texts, cuts):
    client = FrameProtocol(client=True, extensions=[])
    stream = b"".join(client.send_data(text) for text in texts)
    transport, places = transports.DirectTransport(None, None, 4 * 130), [0, *sorted(cuts), None]
    for piece in filter(None, (stream[start:end] for start, end in pairwise(places))):
        transport._take_in(piece)
    assert list(transport._received) == texts
