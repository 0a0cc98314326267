"""Limits on connections and messages. Other loopback addresses stand in for strangers."""

import pytest

from service.base._addresses import parse_address, subscriber
from tests.clients.backgammon import Backgammon
from tests.clients.loveletter import LoveLetter
from tests.clients.othello import UNSUPPORTED, Othello, hello
from tests.harness.inside import reasons
from tests.harness.scenes import BackgammonScene, LoveLetterScene, RummyScene, for_games
from tests.harness.waiting import eventually

STRICT = {"limits.trusted": ""}


def gets_in(server, **how):
    client = LoveLetter.__new__(LoveLetter)
    super(LoveLetter, client).__init__(server, **how)
    return client._fill() == b"ESTABLISHED:\n"


def test_connections_in_all_count_every_listener_and_spare_nobody(serve, sqlite_db):
    server = serve(sqlite_db, {"limits.connections": 2})
    first, second = Othello(server, 1), Backgammon(server, "ann", source="127.0.0.2")
    assert not gets_in(server, source="127.0.0.3")
    first.hang_up()
    eventually(lambda: gets_in(server))
    assert not gets_in(server) and second.is_quiet()


def test_connections_from_one_address(serve, sqlite_db):
    server = serve(sqlite_db, {"limits.connections_per_address": 2, "limits.trusted": "127.0.0.9"})
    first, _ = Othello(server, 1), Backgammon(server, "ann")
    assert not gets_in(server) and gets_in(server, source="127.0.0.2")
    assert all(gets_in(server, source="127.0.0.9") for _ in range(5))
    first.hang_up()
    eventually(lambda: gets_in(server))


def test_an_ipv6_subscriber_is_a_64():
    one, same, other = (parse_address(f"2001:db8:0:{end}") for end in ("1::1", "1:f::2", "2::1"))
    assert subscriber(one) == subscriber(same) != subscriber(other)


def test_the_rate_of_new_connections(serve, sqlite_db):
    server = serve(sqlite_db, STRICT | {"limits.requests_per_second": 1})
    admitted = [gets_in(server) for _ in range(30)]
    assert all(admitted[:10]) and not all(admitted)
    assert gets_in(server, source="127.0.0.2")
    server.jump(10)
    assert all(gets_in(server) for _ in range(10))


@for_games()
def test_a_flood_of_messages_closes_its_connection(game, serve, sqlite_db, logged):
    scene = game(serve, sqlite_db, STRICT | {"limits.messages_per_second": 2}).begin()
    flooder = scene.idler()
    scene.server.jump(10)
    flooder.write(scene.chatter * 200)
    assert 20 <= len(flooder.rest()) < 200
    assert reasons(logged) == ["too many messages"]
    scene.mover.write(scene.move)
    eventually(scene.moves_stored)


def test_bursts_within_the_rate_and_trusted_floods_are_answered(serve, sqlite_db):
    server = serve(sqlite_db, {"limits.trusted": "127.0.0.9", "limits.messages_per_second": 2})
    steady, trusted = Othello(server, 1), Othello(server, 2, source="127.0.0.9")
    for client, count in [(trusted, 500), (steady, 20), (steady, 20)]:
        server.jump(10)
        client.write(hello(1) * count)
        assert len(set(client.take(count))) == 1


@for_games(RummyScene, LoveLetterScene, BackgammonScene)
def test_endless_blank_lines_are_a_flood_too(game, serve, sqlite_db, logged):
    scene = game(serve, sqlite_db, STRICT | {"limits.messages_per_second": 2}).begin()
    scene.other.write(b"\r\n" * 100_000)
    scene.other.rest()
    assert reasons(logged) == ["too many messages"]


@for_games()
def test_garbage_closes_its_own_connection_only(game, serve, sqlite_db, logged):
    scene = game(serve, sqlite_db, {"limits.bad_messages": 5}).begin()
    stranger = scene.connect()
    stranger.write(b"garbage}\n" * 6)
    stranger.rest()
    assert len(reasons(logged)) == 1
    scene.play()


@pytest.mark.parametrize(("pause", "closed"), [(0, True), (3600, False)])
def test_bad_messages_are_forgiven_in_an_hour(serve, sqlite_db, logged, pause, closed):
    server = serve(sqlite_db, {"limits.bad_messages": 3})
    client = Othello(server, 1)
    assert [client.ask(b"x")[0] for _ in range(3)] == [UNSUPPORTED] * 3
    server.jump(pause)
    assert client.ask(b"x")[0] == UNSUPPORTED
    server.settle()
    assert reasons(logged) == ["too many bad messages"] * closed
