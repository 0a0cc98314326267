"""What playing by HTTP costs the server."""

from contextlib import closing

import orjson

from engines.referee import waiting_for
from service.kernel import open_for_serving
from tests.benchmarks.bench import DATABASES, Stopwatch
from tests.benchmarks.browsers import play_one_game_each, sign_up, web_tables
from tests.benchmarks.comparing import compare_times
from tests.benchmarks.scripted import whole_games
from tests.clients.base import Client
from tests.harness.long_games import rummy_of_length, sign_in_as, store_matches

LOOKS, GAMES = 500, 12


class Program(Client):
    """It writes HTTP by hand, so as to leave the cores to the server."""

    listener = "http"

    def __init__(self, server, token=""):
        super().__init__(server)
        self.token = token

    @staticmethod
    def split(buffer):
        head, found, rest = buffer.partition(b"\r\n\r\n")
        if not found:
            return None
        size = int(head.lower().partition(b"content-length: ")[2].partition(b"\r")[0])
        if len(rest) < size:
            return None
        assert head[9:10] == b"2", buffer
        return orjson.loads(rest[:size]), rest[size:]

    def call(self, path, body=None):
        text = b"" if body is None else orjson.dumps(body)
        head = (
            f"{'GET' if body is None else 'POST'} /api/v1{path} HTTP/1.1\r\nHost: bench\r\n"
            f"Authorization: Bearer {self.token}\r\nContent-Length: {len(text)}\r\n\r\n"
        )
        # Copying all that has ever arrived would push the server out of the caches.
        self.received = b""
        self.write(head.encode() + text)
        return self.until(lambda answer: True)


def long_look(bench):
    """Server CPU for `GET /games/{id}/seat` at Rummy, after 2,400 events and after 40."""
    matches = {40: rummy_of_length(40), 2400: rummy_of_length(2400)}
    # Both looks are by the player whose turn it is, so that both list moves.
    on_turn = {n: m.table.seats[waiting_for(m.rules, m.game)[0]].player for n, m in matches.items()}
    for kind in DATABASES:
        db = store_matches(bench.database(kind), matches)
        with open_for_serving(db) as database:
            tokens = {game: sign_in_as(database, player) for game, player in on_turn.items()}
        costs = {game: [] for game in matches}
        with bench.server(db) as server:
            for _ in range(bench.rounds):
                for game, of_game in costs.items():
                    (program := Program(server, tokens[game])).call(f"/games/{game}/seat")
                    with closing(program), Stopwatch(server) as watch:
                        for _ in range(LOOKS):
                            program.call(f"/games/{game}/seat")
                    of_game.append(watch.cpu / LOOKS)
        compare_times(bench, f"{kind}: a look at a long game", costs[2400], costs[40], most=1.5)


def http_move(bench):
    """Server CPU for a look and a move by HTTP, and for a move by WebSocket, at a lone table."""
    for kind in DATABASES:
        by_http, by_websocket = [], []
        with bench.server(bench.database(kind)) as server:
            cookies = [sign_up(server, f"Player {n}") for n in range(2)]
            tokens = [Program(server).call("/players", {"name": n})["token"] for n in "AB"]
            for _ in range(bench.rounds):
                costs = [
                    play_one_game_each(server, web_tables(server, cookies)) for _ in range(GAMES)
                ]
                by_websocket.append(sum(costs) / GAMES)
                by_http.append(sum(_play(server, tokens) for _ in range(GAMES)) / GAMES)
        compare_times(bench, f"{kind}: a look and a move by HTTP", by_http, by_websocket, most=4)


def _play(server, tokens):
    programs, script = [Program(server, token) for token in tokens], whole_games()[0]
    asked = {"kind": "othello", "against": "friend", "clock": "none"}
    path = f"/games/{programs[0].call('/games', asked)['game']}"
    seats = {program.call(f"{path}/seat", {})["seat"]: program for program in programs}
    with Stopwatch(server) as watch:
        for step in script:
            seen = seats[step.seat].call(f"{path}/seat")["version"]
            move = {"type": "place_disc", "square": step.square}
            seats[step.seat].call(f"{path}/moves", {"move": move, "seen": seen})
    Client.close_all()
    return watch.cpu / len(script)
