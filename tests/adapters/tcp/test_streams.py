"""How bytes come in and go out."""

import select
import socket
from random import Random

import pytest
import trio
import trio.testing

from adapters.tcp import _connection as connection
from adapters.tcp import _sockets as sockets
from adapters.tcp._outbox import Outbox
from adapters.tcp._send_batcher import SendBatcher
from tests.clients.mastermind import Mastermind, leave_the_longest_game_pending, same_token
from tests.harness.inside import reasons
from tests.harness.scenes import drain, for_games
from tests.harness.waiting import eventually

SMALLEST_QUEUE = 131_072


@pytest.fixture
def cramped(monkeypatch):
    """Settings for the least room that a server can have for what a client has not read."""
    monkeypatch.setattr(sockets, "_SEND_BUFFER", 1)
    return {"limits.send_queue": SMALLEST_QUEUE}


@for_games()
def test_a_client_that_stops_reading_is_dropped_and_nobody_waits(
    game, serve, sqlite_db, logged, cramped
):
    scene = game(serve, sqlite_db, cramped).begin()
    stalled = scene.idler()
    stalled.socket.setsockopt(socket.SOL_SOCKET, socket.SO_RCVBUF, 32_768)
    stalled.received = b""
    stalled.write(scene.chatter)
    stalled.next()
    answer = stalled.received
    half_a_queue = scene.chatter * (SMALLEST_QUEUE // 2 // len(answer))
    stalled.write(half_a_queue * 2)
    scene.mover.write(scene.move)
    eventually(scene.moves_stored)
    assert not reasons(logged)
    stalled.write(half_a_queue * 3)
    eventually(lambda: reasons(logged) == ["not reading"])
    assert 1 < len(stalled.rest()) < SMALLEST_QUEUE // len(answer)
    assert len(stalled.buffer) < len(answer)


@for_games()
def test_a_deal_and_a_rejoin_fit_the_smallest_queue(game, serve, sqlite_db, logged, cramped):
    scene = game(serve, sqlite_db, cramped).begin()
    dealt = scene.mover.received
    scene.mover.hang_up()
    assert len(dealt + scene.come_back().received) < SMALLEST_QUEUE / 10
    scene.play()
    assert not reasons(logged)


def test_the_longest_burst_of_any_protocol_fits_the_smallest_queue(serve, sqlite_db, cramped):
    server = serve(sqlite_db, cramped)
    game, answers = leave_the_longest_game_pending(server)
    back = Mastermind(server)
    back.send(b"OK")
    server.jump(60)
    assert same_token(back.take(3)[2], **game) and back.take(255) == answers


@for_games()
def test_where_the_reads_fall_makes_no_difference(game, serve, tmp_path, monkeypatch):
    def heard(name, cut):
        scene = game(serve, str(tmp_path / name)).begin()
        scene.mover.hang_up()
        client = scene.connect()
        if name == "bytes":
            monkeypatch.setattr(connection, "_READ_BYTES", 1)
        for piece in cut([*scene.comeback(), scene.move]):
            client.write(piece)
            if name == "messages":
                drain(client)
        client.hang_up()
        assert scene.moves_stored() == 1
        return client.received.replace(getattr(scene, "game", 1).to_bytes(4), b"game")

    expected = heard("messages", list)
    assert heard("together", lambda messages: [b"".join(messages)]) == expected
    assert heard("bytes", lambda messages: [bytes([b]) for b in b"".join(messages)]) == expected


@pytest.fixture
async def pipe(nursery):
    """An outbox with room for 50,000 bytes, what it has complained of, and its reader."""
    ours, theirs = socket.socketpair()
    ours.setsockopt(socket.SOL_SOCKET, socket.SO_SNDBUF, 4096)
    ours.setblocking(False)
    failures = []
    with ours, trio.socket.from_stdlib_socket(theirs) as reader:
        yield Outbox(ours, 50_000, SendBatcher(nursery), failures.append), failures, reader


async def test_a_slow_reader_gets_every_byte_in_order(pipe):
    outbox, failures, reader = pipe
    rng, sent, received = Random(0), b"", b""
    while len(received) < 500_000:
        while len(sent) - len(received) < 45_000:
            outbox.send(data := rng.randbytes(rng.randrange(1, 5000)))
            sent += data
        received += await reader.recv(rng.randrange(1, 9000))
    assert sent.startswith(received) and not failures


async def test_nothing_follows_what_did_not_fit(pipe):
    outbox, failures, reader = pipe
    sent = Random(0).randbytes(100_000)
    for start in range(0, len(sent), 1000):
        outbox.send(sent[start : start + 1000])
    received = await reader.recv(len(sent))
    outbox.send(b"after the hole")
    await trio.testing.wait_all_tasks_blocked()
    assert failures == ["not reading"]
    assert received and sent.startswith(received)
    assert not select.select([reader], [], [], 0)[0]
