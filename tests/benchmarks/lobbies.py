"""Crowds that only listen: open /play pages, and streams of the feed.

The pages all open at once. Then their games move twice a second, and each move must be told.
`PAGES=200 make bench ARGS=lobbies` tries another number of pages.
"""

import multiprocessing
import os
import time
from contextlib import closing, contextmanager
from functools import partial
from ipaddress import ip_address
from itertools import product
from statistics import median

import httpx
import orjson
import trio

from adapters._registry import GAMES
from adapters.cli._server import default_settings
from engines.othello.model import PlaceDisc
from engines.table import Terms
from service import open_service
from service.games import SeatRequest
from service.kernel import in_batches, open_for_serving
from service.players import Accounts
from service.settings import load_settings
from tests.benchmarks.bench import DATABASES, Stopwatch, percentile, resident_bytes
from tests.benchmarks.browsers import HANDSHAKE, WebSeat
from tests.benchmarks.comparing import compare_times
from tests.benchmarks.scripted import SHORTEST, ScriptedTables, whole_games
from tests.harness.waiting import PATIENCE

PAGES = int(os.environ.get("PAGES", 2000))
GAMES_EACH, MOVES_MADE, MOVES_A_SECOND = 10, 20, 2
SECONDS = 30
"""It spans a beat of every page."""
STREAMS, FEED_GAMES = 2000, 150
_BEAT = b'\x81\x8f\0\0\0\0{"type":"beat"}'


def lobbies(bench):
    """A lone table's p99 beside 2,000 open /play pages with ten games each, and beside none."""
    for kind in (each for each in DATABASES if each in bench.setups):
        accounts, games = trio.run(_fill, db := bench.database(kind))
        busy, quiet, refused = [], [], 0
        with bench.server(db) as server, closing(ScriptedTables([server], 1)) as lone:
            for number in range(bench.rounds):
                quiet.append(_p99(lone, SECONDS / 3))
                before, theirs = resident_bytes(server), games[number :: bench.rounds]
                with _elsewhere(_hold_pages, server, accounts, theirs) as crowd:
                    with Stopwatch(server) as opening:
                        refused += crowd.recv()
                    grown = (resident_bytes(server) - before) / PAGES
                    busy.append(_p99(lone, SECONDS))
                    crowd.send(None)
                    told = crowd.recv()
                figures = {"Seconds to open": f"{opening.seconds:.1f}"}
                figures |= {"CPU for each": f"{1000 * opening.cpu / PAGES:.1f} ms"}
                figures |= {"kB more for each": f"{grown / 1000:.0f}"}
                bench.row({"What": kind, **figures, "Told of a move in": f"{1000 * told:.0f} ms"})
                time.sleep(3)
        bench.judge(f"{kind}: pages refused, of {PAGES:,}", refused, most=0)
        compare_times(bench, f"{kind}: p99 beside {PAGES:,} pages", busy, quiet, most=3)


def feed_streams(bench):
    """2,000 streams open at once. Each must get the feed's 300 items, and then a new game's."""
    for kind in (each for each in DATABASES if each in bench.setups):
        with (
            bench.server(bench.database(kind)) as server,
            closing(ScriptedTables([server], 1, SHORTEST)) as table,
        ):
            table.play_games(FEED_GAMES)
            with _elsewhere(_follow_feed, server) as crowd:
                with Stopwatch(server) as opening:
                    refused = crowd.recv()
                with Stopwatch(server) as telling:
                    table.play_games(1)
                    crowd.recv()
        figures = {
            "Caught up in": f"{opening.seconds:.1f} s",
            "Told in": f"{telling.seconds:.2f} s",
        }
        bench.judge(f"{kind}: streams refused, of {STREAMS:,}", refused, figures, most=0)


def _p99(table, seconds):
    table.waits.clear()
    end = time.perf_counter() + seconds
    while time.perf_counter() < end:
        table.play_games(1)
    return percentile(table.waits, 99)


async def _fill(db):
    """Returns each account's id and token, and each game's id with its next mover's and other's."""
    settings, accounts, games = load_settings(default_settings(GAMES), flags=[]), {}, []

    async def register(service, number):
        register = Accounts(service.context, service.quotas).register
        accounts[number] = await register(None, ip_address("127.0.0.1"))

    async def begin_games(service, number):
        for distance in range(1, GAMES_EACH // 2 + 1):
            pair = accounts[number], accounts[(number + distance) % PAGES]
            seats = [SeatRequest(each.player, seat=seat) for seat, each in enumerate(pair)]
            terms = Terms("3d/turn")
            game = await service.lobby.open("othello", None, seats, private=True, terms=terms)
            *made, following = whole_games()[0][: MOVES_MADE + 1]
            async with service.tables.pinned("othello", game) as table:
                for step in made:
                    move = partial(table.judge, step.seat, PlaceDisc(step.square), None)
                    assert await table.command(move) is None
            games.append((game, pair[following.seat].session, pair[1 - following.seat].player.id))

    with open_for_serving(db) as database:
        hosted = [game.hosted_game(settings) for game in GAMES]
        async with open_service(settings, database, hosted) as service:
            for step, numbers in product((register, begin_games), in_batches(range(PAGES), 200)):
                async with trio.open_nursery() as nursery:
                    for number in numbers:
                        nursery.start_soon(step, service, number)
    return [(each.player.id, each.session) for each in accounts.values()], games


@contextmanager
def _elsewhere(crowd, *arguments):
    """The crowd has a process of its own, and a pipe to this one."""
    forking = multiprocessing.get_context("fork")
    ours, theirs = forking.Pipe()
    (process := forking.Process(target=trio.run, args=(crowd, theirs, *arguments))).start()
    theirs.close()
    try:
        yield ours
    finally:
        process.kill()
        process.join()


async def _ask(server, request):
    """Returns the stream, whether the answer is good, and what has come of its body."""
    stream, received = await trio.open_tcp_stream("127.0.0.1", server.ports["http"]), b""
    await stream.send_all(request.encode())
    while b"\r\n\r\n" not in received:
        received += await _more(stream)
    head, _, body = received.partition(b"\r\n\r\n")
    return stream, head[9:12] in (b"200", b"101"), body


async def _more(stream):
    with trio.fail_after(20 * PATIENCE):
        received = await stream.receive_some(2**18)
    assert received, "the server hung up"
    return received


async def _hold_pages(pipe, server, accounts, games):
    host, refused, heard, took = server.url.removeprefix("http://"), [], {}, []

    async def hold(player, token, opened):
        cookie = f"adjourn_session={token}"
        page = f"GET /play HTTP/1.1\r\nHost: {host}\r\nCookie: {cookie}\r\n\r\n"
        stream, good, body = await _ask(server, page)
        while good and b"</html>" not in body:
            body += await _more(stream)
        await stream.aclose()
        if good:
            assert body.count(b'href="/play/othello/') == GAMES_EACH
            path = f"/live/me/inbox?page_of={player}"
            socket = HANDSHAKE.format(path=path, host=host, cookie=cookie)
            stream, good, body = await _ask(server, socket)
        if not good:
            refused.append(player)
            return opened.set()
        heard[player] = opened
        while True:
            while not (found := WebSeat.split(body)):
                body += await _more(stream)
            message, body = found
            if message["type"] == "beat":
                await stream.send_all(_BEAT)
            elif message["type"] == "inbox":
                heard[player].set()

    async def keep_moving(http):
        move = {"type": "place_disc", "square": whole_games()[0][MOVES_MADE].square}
        for game, token, other in games:
            await trio.sleep(1 / MOVES_A_SECOND)
            heard[other], mover = trio.Event(), {"authorization": f"Bearer {token}"}
            seen = (await http.get(f"/games/{game}/seat", headers=mover)).json()["version"]
            body, began = orjson.dumps({"move": move, "seen": seen}), time.perf_counter()
            (
                await http.post(f"/games/{game}/moves", headers=mover, content=body)
            ).raise_for_status()
            with trio.fail_after(PATIENCE):
                await heard[other].wait()
            took.append(time.perf_counter() - began)

    async with (
        httpx.AsyncClient(base_url=f"{server.url}/api/v1", trust_env=False) as http,
        trio.open_nursery() as nursery,
    ):
        for account in accounts:
            nursery.start_soon(hold, *account, heard.setdefault(account[0], trio.Event()))
        for opened in list(heard.values()):
            await opened.wait()
        pipe.send(len(refused))
        if not refused:
            nursery.start_soon(keep_moving, http)
        await trio.lowlevel.wait_readable(pipe.fileno())
        pipe.send(median(took or [0]))
        nursery.cancel_scope.cancel()


async def _follow_feed(pipe, server):
    request = "GET /api/v1/feed HTTP/1.1\r\nHost: bench\r\nAccept: text/event-stream\r\n\r\n"
    streams, ended = [], b"event: game.ended"

    async def read_endings(stream, body, count):
        while (count := count - body.count(ended)) > 0:
            body = body[1 - len(ended) :] + await _more(stream)

    async def catch_up():
        stream, good, body = await _ask(server, request)
        if good:
            await read_endings(stream, body, FEED_GAMES)
            streams.append(stream)

    async with trio.open_nursery() as nursery:
        for _ in range(STREAMS):
            nursery.start_soon(catch_up)
    pipe.send(STREAMS - len(streams))
    async with trio.open_nursery() as nursery:
        for stream in streams:
            nursery.start_soon(read_endings, stream, b"", 1)
    pipe.send(None)
