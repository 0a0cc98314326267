"""What a move costs the server over a WebSocket, against the same move over TCP."""

import select
from contextlib import closing

import orjson

from tests.adapters.web.browser import Browser
from tests.benchmarks.bench import Stopwatch
from tests.benchmarks.comparing import compare_times
from tests.benchmarks.scripted import whole_games
from tests.clients.base import Client
from tests.clients.othello import Othello, pair, split
from tests.harness.waiting import PATIENCE

TABLES = 200
HANDSHAKE = (
    "GET {path} HTTP/1.1\r\nHost: {host}\r\nOrigin: http://{host}\r\n"
    "Cookie: {cookie}\r\nConnection: Upgrade\r\nUpgrade: websocket\r\n"
    "Sec-WebSocket-Version: 13\r\nSec-WebSocket-Key: AAAAAAAAAAAAAAAAAAAAAA==\r\n\r\n"
)


class WebSeat(Client):
    """Frames by hand, since a library's would take more CPU than the server has to compete with."""

    listener = "http"

    def __init__(self, server, cookie, path="/live/othello?find=true"):
        super().__init__(server)
        host = server.url.removeprefix("http://")
        self.write(HANDSHAKE.format(path=path, host=host, cookie=cookie).encode())
        while b"\r\n\r\n" not in self.buffer:
            assert self._fill()
        head, self.buffer = self.buffer.split(b"\r\n\r\n", 1)
        assert head.startswith(b"HTTP/1.1 101"), head
        self.frame = self.until(lambda message: message["type"] == "table")

    @staticmethod
    def split(buffer):
        if len(buffer) < 4:
            return None
        start, size = (4, int.from_bytes(buffer[2:4])) if buffer[1] == 126 else (2, buffer[1])
        if buffer[1] == 127:
            start, size = 10, int.from_bytes(buffer[2:10].ljust(8, b"\xff"))
        end = start + size
        return (orjson.loads(buffer[start:end]), buffer[end:]) if len(buffer) >= end else None

    def wait_for_start(self):
        while self.frame["status"] != "playing":
            self.frame = self.until(lambda message: message["type"] == "table")

    def move(self, step):
        move = {"type": "place_disc", "square": step.square}
        self._send({"type": "move", "move": move, "seen": self.frame["version"]})

    def shows_a_move(self, message):
        assert message["type"] in ("table", "done", "beat", "presence"), message
        if message["type"] == "beat":
            self._send({"type": "beat"})
        elif message["type"] == "table":
            self.frame = message
            return message["event"]["type"] == "disc_placed"
        return False

    def _send(self, message):
        text = orjson.dumps(message)
        self.write(bytes((0x81, 0x80 | len(text), 0, 0, 0, 0)) + text)


class TcpSeat:
    split = staticmethod(split)

    def __init__(self, client):
        self.socket, self.buffer = client.socket, client.buffer

    def move(self, step):
        self.socket.send(step.request)

    def shows_a_move(self, message):
        assert message[0] in (0, 0x80), message
        return len(message) == 19


def play_one_game_each(server, tables):
    """The server's CPU seconds for a move. Each table is white's seat, then black's."""

    def play(seats, script):
        for step in script:
            seats[step.seat].move(step)
            yield
            yield

    scripts = [whole_games()[n % len(whole_games())] for n in range(len(tables))]
    games, owners = list(map(play, tables, scripts)), {}
    unheard = 2 * sum(map(len, scripts))
    with select.epoll() as poll, Stopwatch(server) as watch:
        for seats, game in zip(tables, games, strict=True):
            for seat in seats:
                poll.register(seat.socket, select.EPOLLIN)
                owners[seat.socket.fileno()] = seat, game
            next(game)
        while unheard:
            ready = poll.poll(PATIENCE)
            assert ready, "the server does not answer"
            for seat, game in (owners[descriptor] for descriptor, _ in ready):
                received = seat.socket.recv(65536)
                assert received, "the server hung up"
                seat.buffer += received
                while found := seat.split(seat.buffer):
                    message, seat.buffer = found
                    if seat.shows_a_move(message):
                        unheard -= 1
                        next(game, None)
    Othello.close_all()
    return watch.cpu / sum(map(len, scripts))


def sign_up(server, name):
    with closing(Browser(server, name)) as browser:
        return "; ".join(map("=".join, browser.http.cookies.items()))


def web_tables(server, cookies):
    seats = [WebSeat(server, cookie) for cookie in cookies]
    for seat in seats:
        seat.wait_for_start()
    seats.sort(key=lambda seat: (seat.frame["game"], seat.frame["seat"]))
    return list(zip(seats[::2], seats[1::2], strict=True))


def tcp_tables(server):
    pairs = (pair(server, users=(2 * n, 2 * n + 1)) for n in range(TABLES))
    return [(TcpSeat(white), TcpSeat(black)) for black, white in pairs]


def websocket(bench):
    """Server CPU for a move at 200 Othello tables on SQLite, seated beforehand."""
    web, tcp = [], []
    with bench.server() as server:
        cookies = [sign_up(server, f"Player {n}") for n in range(2 * TABLES)]
        for _ in range(bench.rounds):
            tcp.append(play_one_game_each(server, tcp_tables(server)))
            web.append(play_one_game_each(server, web_tables(server, cookies)))
    compare_times(bench, "A move over WebSocket, against TCP", web, tcp, most=2)
