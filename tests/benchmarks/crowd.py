"""Crowds that arrive all at once: new, back after a crash, and looking for an opponent."""

import select
import socket
import struct
import time
from collections import defaultdict
from contextlib import closing

from tests.benchmarks.bench import BASELINE, DURABLE, Stopwatch
from tests.benchmarks.comparing import Rate, compare
from tests.benchmarks.scripted import server_of
from tests.clients.othello import hello, join
from tests.harness.waiting import PATIENCE

PLAYERS, AT_ONCE = 4000, 400
MATCHMAKING, PRIVATE = 0, 1
SEATED, RESUMED, PAIRED = "Seated at private tables", "Resumed after `kill -9`", "Paired"
LEAST = {RESUMED: 0.5, SEATED: 0.2, PAIRED: 0.2}
_GREETED, _JOINED = 4, 27
"""Bytes received by then."""
# Without it, thousands of closed connections would linger, and use up the ports.
_RESET_ON_CLOSE = socket.SOL_SOCKET, socket.SO_LINGER, struct.pack("ii", 1, 0)


class Crowd:
    def __init__(self, servers):
        self._servers, self._sockets = servers, []

    def arrive(self, wishes):
        """Each player connects, says HELLO, and JOINs their wish. Returns each player's game."""
        waiting, busy, games = list(wishes)[::-1], {}, {}
        with select.epoll() as poll:
            while waiting or busy:
                while waiting and len(busy) < AT_ONCE:
                    sock = self._connect(player := waiting.pop())
                    poll.register(sock, select.EPOLLIN)
                    busy[sock.fileno()] = sock, player, bytearray()
                ready = poll.poll(PATIENCE)
                assert ready, "the server does not answer"
                for descriptor, _ in ready:
                    sock, player, data = busy[descriptor]
                    received = sock.recv(4096)
                    assert received, "the server hung up"
                    data += received
                    if len(data) == _GREETED:
                        sock.send(join(wishes[player]))
                    elif len(data) > _GREETED:
                        assert data[4:6] == b"\0\1", f"refused: {data.hex()}"
                    if len(data) >= _JOINED:
                        games[player] = int.from_bytes(data[6:10])
                        poll.unregister(descriptor)
                        del busy[descriptor]
        return games

    def close(self):
        while self._sockets:
            self._sockets.pop().close()

    def _connect(self, player):
        port = server_of(player, self._servers).ports["othello"]
        self._sockets.append(sock := socket.create_connection(("127.0.0.1", port)))
        sock.setsockopt(*_RESET_ON_CLOSE)
        sock.send(hello(player))
        return sock


def one_round(servers, crash):
    with closing(Crowd(servers)) as crowd:
        with Stopwatch(*servers) as seating:
            seats = crowd.arrive(dict.fromkeys(range(0, PLAYERS, 2), PRIVATE))
            seats |= crowd.arrive({host + 1: game for host, game in seats.items()})
        if crash:
            for server in servers:
                server.kill()
            for server in servers:
                server.start()
        crowd.close()
        # Or the baseline would still be busy with the old connections.
        time.sleep(1)
        with Stopwatch(*servers) as resuming:
            assert crowd.arrive(seats) == seats, "someone came back to another game"
        with Stopwatch(*servers) as pairing:
            games = crowd.arrive(dict.fromkeys(seats, MATCHMAKING))
        assert len(set(games.values())) == PLAYERS // 2, "not everyone was paired"
    return {RESUMED: resuming, SEATED: seating, PAIRED: pairing}


def rush(bench):
    """4,000 Othello players, 400 at a time, from connecting until each has a seat."""
    rates = defaultdict(lambda: defaultdict(list))
    for _ in range(bench.rounds):
        for setup in (each for each in bench.setups if each != DURABLE):
            with bench.servers(setup) as servers:
                # The baseline would lose its games, so its players only reconnect.
                for what, watch in one_round(servers, crash=setup != BASELINE).items():
                    rates[what][setup].append(Rate.of(PLAYERS, watch))
    for what, least in LEAST.items():
        compare(bench, what, rates[what], least)
