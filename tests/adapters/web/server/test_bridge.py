"""What a request's head may hold, and how WebSockets end."""

import socket

import pytest
from websockets.exceptions import ConnectionClosed

from adapters.web.live._line import SILENCE_SECONDS
from adapters.web.server._bridge import MAX_HEAD_BYTES
from service.base._errors import StorageError
from service.moderation import ban_networks, read_network
from service.sessions._session import PlayerSession
from tests.adapters.web.browser import Browser
from tests.harness.waiting import PATIENCE

UPGRADE = "Connection: upgrade\r\nUpgrade: websocket\r\nSec-WebSocket-Version: 13\r\n"


@pytest.mark.parametrize(
    ("head", "status"),
    [
        ("GET /healthz HTTP/1.1\r\nHost: x\r\nX: {}\r\n\r\n", 200),
        ("GET /healthz?a={} HTTP/1.1\r\nHost: x\r\n\r\n", 200),
        (f"GET /live/othello HTTP/1.1\r\nHost: x\r\n{UPGRADE}Sec-WebSocket-Key: {{}}\r\n\r\n", 101),
    ],
    ids=["header", "query", "websocket"],
)
def test_the_limit_on_a_head_holds_to_the_byte(site, head, status):
    def answer(size):
        with socket.create_connection(("127.0.0.1", site.ports["http"]), PATIENCE) as sock:
            sock.sendall(head.format("a" * (size - len(head.format("")))).encode())
            return int(sock.recv(100).split()[1])

    assert [answer(MAX_HEAD_BYTES + more) for more in (0, 1, 24_000)] == [status, 431, 431]


def answer_to(site, head):
    """Returns all that is sent until the server hangs up."""
    with socket.create_connection(("127.0.0.1", site.ports["http"]), PATIENCE) as sock:
        sock.sendall(f"{head}\r\n".encode())
        return sock.makefile(newline="").read()


def test_no_upgrade_but_websocket_is_taken(site):
    for offer in ("h2c", "H2C", "websocket, h2c", "websocket\r\nUpgrade: h2c", "TLS/1.0"):
        head = f"GET /healthz HTTP/1.1\r\nHost: x\r\nUpgrade: {offer}\r\nHTTP2-Settings: \r\n"
        answer = answer_to(site, f"{head}Connection: close\r\n")
        assert answer.startswith("HTTP/1.1 200") and answer.endswith("ok\n")


def test_a_refused_handshake_is_told_our_version_and_closed(site):
    key = "Sec-WebSocket-Key: a\r\n"
    for rest in (UPGRADE.replace("13", "8") + key, UPGRADE, f"{UPGRADE}{key}Connection: é\r\n"):
        answer = answer_to(site, f"GET /live/othello HTTP/1.1\r\nHost: x\r\n{rest}")
        assert answer.startswith("HTTP/1.1 400") and "sec-websocket-version: 13\r\n" in answer


def test_an_absolute_target_is_served_and_names_the_host(site):
    def get(target):
        return answer_to(site, f"GET {target} HTTP/1.1\r\nHost: x\r\nConnection: close\r\n")

    for target in ("", "/", "?a=b", "/healthz", "/api/v1/games?limit=1"):
        assert get(site.url + target).startswith("HTTP/1.1 200")
    assert get(f"{site.url.upper()}/api/v1/games?limit=0").startswith("HTTP/1.1 422")
    assert f"location: {site.url}/healthz\r\n" in get(f"{site.url}/healthz/")


def test_a_405_lists_every_method_of_the_path(site):
    allowed = {
        "/api/v1/games": "GET, HEAD, POST",
        "/api/v1/me": "DELETE, GET, HEAD, PATCH",
        "/api/v1/games/1/moves": "POST",
        "/play": "GET, HEAD, POST",
        "/static/drawing.js": "GET, HEAD",
    }
    answers = {path: Browser(site).http.put(path) for path in allowed}
    assert {answer.status_code for answer in answers.values()} == {405}
    assert {path: answer.headers["allow"] for path, answer in answers.items()} == allowed


def close_frame(browser):
    with pytest.raises(ConnectionClosed) as closed:
        while True:
            browser.socket.recv(PATIENCE)
    assert closed.value.rcvd, "the connection ended without a Close frame"
    return closed.value.rcvd.code, closed.value.rcvd.reason


def test_a_stop_closes_websockets(site):
    ada = Browser(site, "Ada").start("othello")
    site.stop()
    assert close_frame(ada) == (1001, "")


@pytest.mark.parametrize("address", ["127.0.0.1", "192.0.2.7"], ids=["direct", "proxied"])
def test_a_ban_closes_websockets(serve, sqlite_db, address):
    site = serve(sqlite_db, {"proxy.trusted": "127.0.0.1" * (address != "127.0.0.1")}, web=True)
    ada = Browser(site, "Ada", **{"x-forwarded-for": address}).start("othello")
    ban_networks(site.service.context.database, [read_network(address)], "")
    assert close_frame(ada) == (1001, "")


def test_a_close_frame_says_which_limit_was_passed(serve, sqlite_db):
    limits = {"limits.trusted": "", "limits.messages_per_second": 1, "limits.bad_messages": 1}
    site = serve(sqlite_db, limits, web=True)
    hasty, muddled, silent = (Browser(site, name).start("mastermind") for name in "ABC")
    for _ in range(11):
        hasty.send("beat")
    for _ in range(2):
        muddled.send("nonsense")
    assert close_frame(hasty) == (1008, "too many messages")
    assert close_frame(muddled) == (1008, "too many bad messages")
    site.jump(SILENCE_SECONDS)
    assert close_frame(silent) == (1008, "silent for too long")


def test_a_failure_in_a_session_is_logged_with_its_cause(site, logged, monkeypatch):
    async def fail(*_):
        raise StorageError("the disk is full")

    ada = Browser(site, "Ada").start("mastermind")
    monkeypatch.setattr(PlayerSession, "resign", fail)
    ada.send("resign")
    assert close_frame(ada)[0] == 1011
    site.settle()
    assert [e["reason"] for e in logged if e["event"] == "connection closed"] == [
        "the disk is full"
    ]


def test_a_goodbye_is_a_normal_close(site):
    assert close_frame(Browser(site).connect("/live/othello/1")) == (1000, "")
