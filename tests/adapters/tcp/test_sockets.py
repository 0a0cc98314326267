import socket

import pytest

from service.base._errors import AdjournError
from tests.clients.othello import Othello
from tests.harness.inside import servers_end
from tests.harness.stored import sql


def has_ipv6():
    try:
        socket.create_server(("::1", 0), family=socket.AF_INET6).close()
    except OSError:
        return False
    return True


needs_ipv6 = pytest.mark.skipif(not has_ipv6(), reason="this machine has no ::1")
IPV6 = {"host": "::1", "source": "::1"}


def addresses(db):
    return sorted(address for (address,) in sql(db, "SELECT address FROM addresses"))


@needs_ipv6
@pytest.mark.parametrize("host", ["::1", "[::1]"])
def test_ipv6(serve, sqlite_db, host):
    server = serve(sqlite_db, {"host": host})
    Othello(server, 1, **IPV6)
    assert addresses(sqlite_db) == ["::1"]
    with pytest.raises(ConnectionRefusedError):
        Othello(server)


@needs_ipv6
def test_the_wildcard_takes_both_families_and_an_ipv4_client_keeps_its_address(serve, sqlite_db):
    server = serve(sqlite_db, {"host": "::"})
    Othello(server, 1, **IPV6), Othello(server, 2)
    assert addresses(sqlite_db) == ["127.0.0.1", "::1"]


@pytest.fixture
def resolving(monkeypatch):
    """Makes `games.test` stand for these addresses."""
    resolve = socket.getaddrinfo

    def to(*hosts):
        def fake(host, *arguments, **how):
            wanted = hosts if host == "games.test" else [host]
            return [found for each in wanted for found in resolve(each, *arguments, **how)]

        monkeypatch.setattr(socket, "getaddrinfo", fake)

    return to


def test_a_name_with_two_addresses_gets_one_port_on_both(serve, sqlite_db, resolving):
    resolving("127.0.0.1", "127.0.0.2")
    server = serve(sqlite_db, {"host": "games.test"})
    Othello(server, 1), Othello(server, 2, host="127.0.0.2")
    assert len(addresses(sqlite_db)) == 2


def test_an_address_of_a_name_that_this_machine_lacks_is_left_out(serve, sqlite_db, resolving):
    """As `localhost` is in a container that has no IPv6."""
    resolving("2001:db8::1", "127.0.0.1")
    assert Othello(serve(sqlite_db, {"host": "games.test"}), 1).is_quiet()


def test_a_host_that_is_not_this_machine(serve, sqlite_db):
    with pytest.raises(AdjournError, match=r"cannot listen for othello on 192\.0\.2\.1:0: "):
        serve(sqlite_db, {"host": "192.0.2.1"})


def test_nagle_is_off(serve, sqlite_db):
    theirs = servers_end(Othello(serve(sqlite_db), 1))
    assert theirs.getsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY)


@pytest.mark.skipif(not hasattr(socket, "TCP_USER_TIMEOUT"), reason="these are Linux's options")
def test_a_peer_that_vanishes_is_given_up_after_a_minute(serve, sqlite_db):
    theirs = servers_end(Othello(serve(sqlite_db), 1))
    idle, interval, probes, unacknowledged = (
        theirs.getsockopt(socket.IPPROTO_TCP, getattr(socket, f"TCP_{name}"))
        for name in ("KEEPIDLE", "KEEPINTVL", "KEEPCNT", "USER_TIMEOUT")
    )
    assert theirs.getsockopt(socket.SOL_SOCKET, socket.SO_KEEPALIVE)
    assert idle + interval * probes == unacknowledged / 1000 == 60


def test_a_restart_gets_its_port_back_at_once(serve, sqlite_db):
    first = serve(sqlite_db)
    Othello(first, 1)
    first.stop()
    assert Othello(serve(sqlite_db, {"ports.othello": first.ports["othello"]}), 1).is_quiet()
