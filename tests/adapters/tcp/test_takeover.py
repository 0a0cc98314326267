"""Coming back while the old connection is still open."""

import socket
import sys

import pytest

from tests.adapters.tcp.test_proxy_protocol import v1
from tests.clients.othello import OK, Othello, move, pair
from tests.harness.chance import Rigged
from tests.harness.dialects import (
    DIALECTS,
    SETTINGS,
    Backgammon,
    LoveLetter,
    Rummy,
    account,
    for_dialects,
)
from tests.harness.inside import servers_end
from tests.harness.scenes import drain
from tests.harness.stored import sql, statuses
from tests.harness.waiting import eventually

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="socket filters are Linux's")

ONE_CONNECTION_EACH = [dialect for dialect in DIALECTS if dialect.kind != "othello"]
PROXIED = {"proxy.trusted": "127.0.0.1", "proxy.listeners": "all"}


@pytest.fixture(params=["sqlite", "two servers on postgres"])
def old_and_new(request, serve):
    """The server of the old connection, and the one that the player comes back to."""
    if request.param == "sqlite":
        return [serve(request.getfixturevalue("sqlite_db"), SETTINGS, rng=Rigged())] * 2
    db = request.getfixturevalue("postgres_db")
    return [serve(db, SETTINGS, rng=Rigged()) for _ in range(2)]


def events(server):
    return sql(server.db, "SELECT count(*) FROM events")


def is_being_asked(end):
    return end.getsockopt(socket.IPPROTO_TCP, socket.TCP_KEEPIDLE) == 1


def test_a_live_peer_keeps_its_name_and_a_silent_one_is_replaced(old_and_new):
    """All dialects at once, since the kernel takes a second to ask a peer."""
    old, new = old_and_new
    people = [(d, f"ann{n}", f"127.0.1.{n}") for n, d in enumerate(ONE_CONNECTION_EACH, 1)]
    first = [d.table(old, name, f"bob{name}", source=address)[0] for d, name, address in people]
    before = events(old)

    def knock():
        return [(d, d.knock(new, name, source=address)) for d, name, address in people]

    def answers(knocking):
        return [dialect.answer(client) for dialect, client in knocking]

    for refusal in answers(knock()):
        assert refusal == "409" or "still connected. Close it" in refusal
    assert all(client.is_quiet() for client in first)

    ends = [servers_end(client) for client in first]
    eventually(lambda: not any(map(is_being_asked, ends)))
    for client in first:
        client.go_silent()
    with old.time_stopped(), new.time_stopped():
        knocking = knock()
        # It takes five seconds at most: one until each peer is asked, and four of silence.
        for _ in range(5):
            new.jump(0.2)
        eventually(lambda: all(map(is_being_asked, ends)))
        for _ in range(4):
            old.jump(1)
        eventually(lambda: all(end.fileno() < 0 for end in ends))
    assert answers(knocking) == [None] * len(people)

    for client in first:
        client.close()
    for server in (old, new):
        server.settle()
    new.jump(4)
    assert events(old) == before and set(statuses(old.db)) == {"playing"}
    assert all(refusal is not None for refusal in answers(knock()))


def test_a_silent_othello_user_is_replaced_at_once(old_and_new):
    black, _ = pair(old_and_new[0])
    black.go_silent()
    back = Othello(old_and_new[1], 2)
    back.join(black.game)
    assert back.ask(move(44))[0] == OK


def test_a_peer_that_vanished_with_data_on_its_way_is_replaced(serve, sqlite_db):
    server, dialect = serve(sqlite_db, SETTINGS, rng=Rigged()), Backgammon()
    ann, bob = dialect.table(server, "ann")
    bob.go_silent()
    assert ann.ask("CTDICE")[0] == "STDICE"
    assert dialect.enter(server, "bob").pairing["opponent"] == "ann"


@for_dialects(lambda dialect: dialect.has_names)
def test_each_refusal_of_a_name_gives_its_reason_and_remedy(serve, sqlite_db, dialect):
    server = serve(sqlite_db, SETTINGS, rng=Rigged())
    _, keys = account(server)
    ann, bob = dialect.table(server, "ann")
    ann.go_silent()
    before = events(server)
    for typed, reason, remedy in [
        ("ann", "from another address", "ask the operator for a key"),
        ("Marta", "taken by an account", "type its key"),
        ("MARTA", "looks too like an account", "Choose another"),
        (keys.key[:-1], "mistyped", "issues a new one"),
        ("a:b", "A name" if dialect.kind != "rummy" else "An alias", "3"),
    ]:
        refusal = dialect.answer(dialect.knock(server, typed, source="127.0.0.2"))
        assert reason in refusal and remedy in refusal
    assert events(server) == before and drain(bob) == []


def test_an_ipv6_seat_is_held_for_its_whole_network(serve, sqlite_db):
    server, dialect = serve(sqlite_db, SETTINGS | PROXIED, rng=Rigged()), LoveLetter()
    ann, _ = dialect.table(server, "ann", header=v1("2001:db8:0:1::7"))
    ann.hang_up()
    stranger = dialect.knock(server, "ann", header=v1("2001:db8:0:2::7"))
    assert "from another address" in dialect.answer(stranger)
    dialect.enter(server, "ann", header=v1("2001:db8:0:1:aaaa::1")).skip_to("START:")


@pytest.mark.parametrize("dialect", [Rummy(), Backgammon()], ids=str)
def test_behind_a_proxy_the_protocol_s_own_ping_is_the_probe(serve, sqlite_db, dialect):
    """The test's socket stands for the proxy, whose TCP answers whatever became of the client."""
    server, header = serve(sqlite_db, SETTINGS | PROXIED, rng=Rigged()), v1("192.0.2.7")
    ann, _ = dialect.table(server, "ann", header=header)
    pong = ("OK", "ping") if dialect.kind == "rummy" else ("CLPONG",)
    ann.send(*pong)
    server.settle()

    second = dialect.knock(server, "ann", header=header)
    assert "PING" in str(ann.next())
    ann.send(*pong)
    assert "still connected" in dialect.answer(second)

    third = dialect.knock(server, "ann", header=header)
    assert "PING" in str(ann.next())
    server.jump(3)
    assert dialect.answer(third) is None and ann.rest() == []


def test_a_full_love_letter_server_lets_the_owner_of_a_dead_connection_in(serve, sqlite_db):
    server = serve(sqlite_db, SETTINGS | {"loveletter.max_tables": 1}, rng=Rigged())
    ann, _ = LoveLetter().table(server, "ann")
    ann.go_silent()
    LoveLetter().enter(server, "ann").skip_to("START:")
