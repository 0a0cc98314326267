"""Othello tables that play known games back to back, at next to no cost to the client."""

import selectors
import time
from functools import cache

from engines.othello import OTHELLO
from engines.othello.model import BLACK, WHITE, DiscPlaced
from tests.clients.othello import OK, WIPE_OUT, Othello, join, move, split
from tests.engines.playing import Match

SHORTEST = [[((BLACK, WHITE)[n % 2], move(square)) for n, square in enumerate(WIPE_OUT)]]


@cache
def whole_games():
    matches = [Match(OTHELLO, seed=seed) for seed in range(50)]
    for match in matches:
        match.play_out()
    return [
        [(e.seat, move(e.square)) for e in m.events if isinstance(e, DiscPlaced)] for m in matches
    ]


class ScriptedTables:
    def __init__(self, server, count, scripts=None):
        self.waits, self.finished = [], 0
        self._scripts = scripts or whole_games()
        self._selector, self._running, self._to_open = selectors.DefaultSelector(), 0, 0
        self._tables = [[Othello(server, 2 * n + seat) for seat in (0, 1)] for n in range(count)]
        for table in self._tables:
            for client in table:
                client.socket.settimeout(None)

    def play_games(self, count):
        """Each to its end."""
        self._to_open = count
        for table in self._tables:
            conversation = self._converse(table)
            for client in table:
                self._selector.register(client.socket, selectors.EVENT_READ, (client, conversation))
            self._running += 1
            next(conversation, None)
        while self._running:
            for key, _ in self._selector.select():
                self._hear(*key.data)
        for key in list(self._selector.get_map().values()):
            self._selector.unregister(key.fileobj)

    def close(self):
        Othello.close_all()
        self._selector.close()

    def _hear(self, client, conversation):
        data = client.socket.recv(4096)
        assert data, "the server hung up"
        client.buffer += data
        while found := split(client.buffer):
            message, client.buffer = found
            assert message[0] in (OK, 0x80), message
            # The shorter ones tell of presence and results.
            if len(message) > 2:
                client.latest = message
                next(conversation, None)

    def _converse(self, table):
        """It is resumed for each answer to a JOIN, and for each new position at either seat."""
        while self._to_open:
            self._to_open -= 1
            script = self._scripts[self._to_open % len(self._scripts)]
            table[WHITE].write(join(1))
            yield
            table[BLACK].write(b"\1" + table[WHITE].latest[2:6])
            yield
            for seat, request in script:
                began = time.perf_counter()
                table[seat].write(request)
                yield
                yield
                self.waits.append(time.perf_counter() - began)
            self.finished += 1
        self._running -= 1
