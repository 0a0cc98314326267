"""What the server takes it gives back, and it survives having no descriptors left."""

import gc
import resource
import socket
import sys
from collections import Counter
from contextlib import ExitStack, closing
from random import Random

import psutil
import pytest
import trio
from hypercorn.trio.tcp_server import TCPServer

from adapters.tcp._connection import Connection
from adapters.tcp._outbox import Outbox
from service.games._game import LiveGame
from service.games._subscription import Subscription
from service.sessions._session import PlayerSession
from tests.clients.base import Client
from tests.clients.othello import OK, Othello, move, pair
from tests.clients.robots import ROBOTS, SHORT_GAMES, finish_games
from tests.clients.swarm import Swarm
from tests.harness.floods import REQUESTS
from tests.harness.inside import reset
from tests.harness.stored import sql
from tests.harness.waiting import PATIENCE, eventually

PER_CLIENT = {Connection, Outbox, PlayerSession, Subscription, LiveGame, TCPServer}


def in_use(server):
    server.settle()
    gc.collect()
    ports = set(server.ports.values())
    return {
        "tables": len(server.service.tables),
        "tasks": server.call(trio.lowlevel.current_statistics).tasks_living,
        "sockets": sum(c.laddr.port in ports for c in psutil.Process().net_connections()),
        "claims": len(server.service.context.coordination._claims),
        "objects": Counter(type(each) for each in gc.get_objects() if type(each) in PER_CLIENT),
    }


def is_back_to(idle, server):
    """Others' leftovers in this process may go meanwhile."""
    # Past the deadlines that a closing connection may wait for.
    server.jump(20)
    now = in_use(server)
    return now | {"objects": now["objects"] - idle["objects"]} == idle | {"objects": Counter()}


def play_games(server, count):
    def finished():
        return len(sql(server.db, "SELECT 1 FROM games WHERE status = 'finished'"))

    goal = finished() + count
    with closing(Swarm([server], ROBOTS, tables=2)) as swarm:
        while finished() < goal:
            swarm.play_moves(20 * min(count, 100))
        finish_games(server.db, swarm)


def drop_connections(server, count):
    """Each at some point of its first request, and half of them with a reset."""
    rng = Random(count)
    for _ in range(count // 50):
        for listener in rng.choices(list(server.ports), k=50):
            client = type("Stranger", (Client,), {"listener": listener})(server)
            client.write(REQUESTS[listener][: rng.randrange(2 * len(REQUESTS[listener]))])
            reset(client) if rng.random() < 0.5 else client.close()
        server.settle()
    Client.close_all()


def test_everything_is_given_back(serve, db, long, logged):
    games, connections = (2_000, 10_000) if long else (10, 200)
    server = serve(db, SHORT_GAMES | {"lease": "1h"}, web=True)
    idle, blocks = in_use(server), []
    for share in (4, 1):
        play_games(server, games // share)
        drop_connections(server, connections // share)
        eventually(lambda: is_back_to(idle, server))
        logged[:] = [entry for entry in logged if entry.get("exc_info")]
        blocks.append(sys.getallocatedblocks())
    print(f"\n{games} games, {connections} connections: memory blocks {blocks[0]} to {blocks[1]}")
    # The first round fills the caches.
    assert blocks[1] < blocks[0] * 1.03


def crowd(stack, server, count):
    ports = list(server.ports.values())
    for number in range(count):
        address = "127.0.0.1", ports[number % len(ports)]
        stack.enter_context(socket.create_connection(address, PATIENCE))


def test_a_low_limit_on_files_turns_newcomers_away_and_spares_the_database(spawn, db):
    def limit_files():
        resource.setrlimit(resource.RLIMIT_NOFILE, (64, 150))

    server = spawn(db, preexec_fn=limit_files)
    black, _ = pair(server)
    with ExitStack() as stack:
        crowd(stack, server, 300)
        eventually(lambda: is_turned_away(server))
        assert black.ask(move(44))[0] == OK and black.join(1)
    eventually(lambda: not is_turned_away(server))
    assert "lowers limits.connections" in server.log and "cannot accept" not in server.log


def is_turned_away(server):
    client = Othello(server)
    client.write(REQUESTS["othello"])
    return not client._fill()


@pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="only Linux can limit another process")
def test_running_out_of_descriptors_under_play(spawn, db, long):
    server = spawn(db, SHORT_GAMES, web=True)
    process = psutil.Process(server.process.pid)
    plenty = process.rlimit(resource.RLIMIT_NOFILE)
    with closing(Swarm([server], ROBOTS)) as swarm:
        for _ in range(30 if long else 1):
            swarm.play_moves(50)
            complaints = server.log.count("cannot accept")
            process.rlimit(resource.RLIMIT_NOFILE, (process.num_fds() + 5, plenty[1]))
            with ExitStack() as stack:
                crowd(stack, server, 100)
                swarm.play_until(lambda n=complaints: server.log.count("cannot accept") > n)
                swarm.play(0.3)
            process.rlimit(resource.RLIMIT_NOFILE, plenty)
        assert finish_games(db, swarm)
    assert server.get("/readyz").status_code == 200 and "Traceback" not in server.log
