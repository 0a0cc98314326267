"""Limits, bans, proxies and probes on the HTTP listeners."""

import ssl

import httpx
import pytest
import trustme
from websockets.exceptions import ConnectionClosed

from adapters.web.server._bridge import MAX_BURST_BYTES, PATIENCE_SECONDS
from service.base._errors import StorageError
from service.kernel._databases._database import Database
from service.moderation import ban_networks, read_network
from tests.adapters.web.browser import Browser
from tests.clients.base import Client
from tests.clients.othello import WIPE_OUT, pair, play
from tests.harness.stored import sql
from tests.harness.waiting import eventually

BEHIND_A_PROXY = {"proxy.trusted": "127.0.0.1, 10.0.0.0/8"}


class Raw(Client):
    listener = "http"
    split = staticmethod(lambda buffer: (buffer, b"") if buffer else None)


@pytest.mark.parametrize(
    ("settings", "forwarded", "address"),
    [
        ({}, "192.0.2.7", "127.0.0.1"),
        (BEHIND_A_PROXY, "192.0.2.7", "192.0.2.7"),
        (BEHIND_A_PROXY, "junk, 198.51.100.1, 192.0.2.7:4711, 10.1.1.1", "192.0.2.7"),
        (BEHIND_A_PROXY, "[2001:db8::1]:4711", "2001:db8::1"),
    ],
)
def test_only_a_trusted_proxy_says_who_is_calling(serve, sqlite_db, settings, forwarded, address):
    site = serve(sqlite_db, settings, web=True)
    Browser(site, "Ada", **{"x-forwarded-for": forwarded}).start("othello")
    assert sql(site.db, "SELECT address FROM addresses") == [(address,)]


def test_a_ban_reaches_those_behind_a_proxy(serve, sqlite_db):
    site = serve(sqlite_db, BEHIND_A_PROXY, web=True)
    ada = Browser(site, "Ada", **{"x-forwarded-for": "192.0.2.7"}).start("othello")
    ban_networks(site.service.context.database, [read_network("192.0.2.0/24")], "")
    with pytest.raises(ConnectionClosed):
        ada.until()
    assert ada.http.get("/").status_code == 403
    assert site.get("/", headers={"x-forwarded-for": "198.51.100.1"}).status_code == 200
    assert site.get("/", headers={"x-forwarded-for": "junk"}).status_code == 400


def test_one_address_has_its_share_of_requests_and_players(serve, sqlite_db):
    limits = {"trusted": "", "requests_per_second": 1, "new_players_per_hour": 1}
    site = serve(sqlite_db, {f"limits.{key}": value for key, value in limits.items()}, web=True)
    ada = Browser(site, "Ada")
    assert "Too many new players" in Browser(site).post("/play", name="Alan").text
    assert 429 in [ada.http.get("/healthz").status_code for _ in range(60)]
    site.jump(10)
    assert site.get("/healthz").status_code == 200


def test_a_closed_connection_gives_up_its_place_at_once(serve, sqlite_db):
    site = serve(sqlite_db, {"limits.trusted": "", "limits.connections_per_address": 1}, web=True)
    for _ in range(3):
        assert site.get("/healthz").status_code == 200
        site.settle()


@pytest.mark.parametrize("sent", [b"", b"GET / HTTP/1.1\r\nHost: x\r\n"])
def test_an_unfinished_request_is_cut_off(site, sent):
    client = Raw(site)
    client.write(sent)
    site.jump(PATIENCE_SECONDS + 1)
    assert client.rest() == []


def test_an_unfinished_form_is_refused(site):
    client = Raw(site)
    client.write(
        b"POST /play HTTP/1.1\r\nHost: x\r\nOrigin: http://x\r\nContent-Length: 9\r\n\r\nn"
    )
    site.jump(PATIENCE_SECONDS + 1)
    assert client.next().startswith(b"HTTP/1.1 408")


def test_endless_input_is_cut_off(site):
    ada = Browser(site, "Ada").start("othello")
    with pytest.raises(OSError):
        # One frame that claims a terabyte.
        ada.socket.socket.sendall(b"\x81\xff" + (2**40).to_bytes(8) + bytes(4))
        for _ in range(50):
            ada.socket.socket.sendall(b" " * MAX_BURST_BYTES)


def test_a_client_that_does_not_read_is_cut_off_and_delays_no_stop(site):
    def clog():
        client = Raw(site)
        client.write(b"GET /openapi.json HTTP/1.1\r\nHost: x\r\n\r\n" * 900)
        site.settle()
        return client

    first = clog()
    site.jump(PATIENCE_SECONDS + 1)
    second = clog()
    site.stop()
    for client in (first, second):
        assert 0 < b"".join(client.rest()).count(b"HTTP/1.1 200") < 900


def test_https_makes_the_cookie_secure(serve, sqlite_db, tmp_path):
    authority, chain = trustme.CA(), tmp_path / "server.pem"
    authority.issue_cert("127.0.0.1").private_key_and_cert_chain_pem.write_to_path(chain)
    site = serve(sqlite_db, {"tls.listeners": "http", "tls.certificate": str(chain)}, web=True)
    url, trust = site.url.replace("http", "https"), ssl.create_default_context()
    authority.configure_trust(trust)
    with httpx.Client(base_url=url, verify=trust, trust_env=False) as client:
        response = client.post("/play", data={"name": "Ada"}, headers={"origin": url})
        assert "Secure" in response.headers["set-cookie"]
        assert client.post("/play", headers={"origin": site.url}).status_code == 403


def test_readiness_follows_the_database_and_health_does_not(site, monkeypatch):
    def fail(database, work):
        raise StorageError(f"database {site.db}: gone")

    assert (site.get("/healthz").status_code, site.get("/readyz").status_code) == (200, 200)
    monkeypatch.setattr(Database, "read", fail)
    assert (site.get("/healthz").status_code, site.get("/readyz").status_code) == (200, 503)
    for path in ("/", "/api/v1/games"):
        assert site.get(path).status_code == 503
        assert site.db not in site.get(path).text


def test_metrics_are_on_their_own_listener(spawn, sqlite_db):
    site = spawn(sqlite_db, {"ports.metrics": 0}, web=True)
    play(*pair(site), WIPE_OUT[:4])
    assert site.get("/metrics").status_code == 404
    url = f"http://127.0.0.1:{site.ports['metrics']}/metrics"
    expected = [
        'adjourn_connections{listener="othello"} 2.0',
        'adjourn_tables{kind="othello"} 1.0',
        'adjourn_commands_total{kind="othello",outcome="applied"} 4.0',
        "adjourn_commit_seconds_count",
        "adjourn_batch_size_count",
        "adjourn_event_loop_lag_seconds_count",
    ]
    eventually(lambda: all(line in httpx.get(url, trust_env=False).text for line in expected))
