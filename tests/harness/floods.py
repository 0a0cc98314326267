"""Clients that misbehave towards a test's own server, each from a loopback address of its own."""

import itertools
import socket
from collections import deque
from contextlib import suppress
from random import Random

from tests.clients import backgammon, mastermind, othello, rummy

# For each listener, a request that is well formed and takes no seat.
REQUESTS = {
    "othello": othello.hello(7) + othello.join(12345),
    "mastermind": b"".join(map(mastermind.packet, [b"OK", b"SB:100 0", b"SB:100 0"])),
    "rummy": rummy.connect("host"),
    "loveletter": b"READY:0\n",
    "loveletter-original": b"READY:0\n",
    "backgammon": backgammon.message("CLOGIN", userid="pest")
    + backgammon.message("CREQST", type="watch"),
    "metrics": b"GET /metrics HTTP/1.1\r\nHost: localhost\r\n\r\n",
    "http": b"GET /api/v1/games HTTP/1.1\r\nHost: localhost\r\n\r\n",
}


class Pest:
    """It never reads and never waits, and connects again whenever it is cut off."""

    def __init__(self, port, source, request):
        self._address, self._source, self.request = ("127.0.0.1", port), (source, 0), request
        self.rng = Random(source)
        self.sockets = deque()
        self.connections = self.sent = 0

    def connect(self, keep):
        while len(self.sockets) >= keep:
            self.sockets.popleft().close()
        self.sockets.append(sock := socket.socket())
        sock.setblocking(False)
        with suppress(OSError):
            sock.bind(self._source)
            sock.connect(self._address)
        self.connections += 1

    def send(self, data):
        if not self.sockets:
            self.connect(keep=1)
        try:
            self.sent += self.sockets[-1].send(data)
        except BlockingIOError:
            pass
        except OSError:
            self.sockets.pop().close()

    def close(self):
        for sock in self.sockets:
            sock.close()


class Garbage(Pest):
    def step(self):
        self.send(self.rng.randbytes(16_384))


class Blanks(Pest):
    def step(self):
        self.send(b"\r\n" * 8_192)


class Requests(Pest):
    def step(self):
        self.send(self.request * 200)


class Drips(Pest):
    def step(self):
        self.send(bytes([self.request[self.sent % len(self.request)]]))


class Connections(Pest):
    def step(self):
        for _ in range(3):
            self.connect(keep=40)


def pests_for(ports):
    """One of each kind on every listener, from addresses in 127.2.0.0/24."""
    pairs = itertools.product(ports, (Garbage, Blanks, Requests, Drips, Connections))
    return [
        kind(ports[listener], f"127.2.0.{number}", REQUESTS[listener])
        for number, (listener, kind) in enumerate(pairs, 1)
    ]
