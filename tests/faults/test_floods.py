"""Floods and slow senders on every port leave honest games running."""

import statistics
from contextlib import ExitStack, closing

import psutil

from tests.clients.robots import ROBOTS, SHORT_GAMES, finish_games, kinds_finished
from tests.clients.swarm import Swarm
from tests.harness.floods import pests_for

SETTINGS = SHORT_GAMES | {
    # The robots play faster than people may.
    "limits.trusted": "127.0.0.1, 127.1.0.0/16",
    # Fewer than the pests would take, were each not held to its share.
    "limits.connections": 310,
    "limits.connections_per_address": 5,
    "limits.first_message": 5,
    "ports.metrics": 0,
}


def test_honest_games_go_on(spawn, sqlite_db, long):
    server = spawn(sqlite_db, SETTINGS, web=True)
    pests = pests_for(server.ports)
    with ExitStack() as stack:
        swarm = stack.enter_context(closing(Swarm([server], ROBOTS, tables=4 if long else 1)))
        for pest in pests:
            stack.callback(pest.close)

        def pester():
            for pest in pests:
                pest.step()
            return swarm.moves

        for goal in range(100, 3_001 if long else 201, 100):
            swarm.play_until(lambda goal=goal: pester() >= goal)
        waits = statistics.quantiles(swarm.waits, n=100)
        memory = psutil.Process(server.process.pid).memory_info().rss
        assert server.get("/readyz").status_code == 200 and not swarm.drops
        for pest in pests:
            pest.close()
        assert finish_games(sqlite_db, swarm)
    assert kinds_finished(sqlite_db) == {robot.listener for robot in ROBOTS}
    assert "Traceback" not in server.log and "too many" in server.log
    print(
        f"\n{goal} moves beside {sum(pest.connections for pest in pests)} hostile connections and"
        f" {sum(pest.sent for pest in pests) >> 20} MiB; answers took {waits[49] * 1000:.0f} ms"
        f" (median) and {waits[98] * 1000:.0f} ms (99%); {memory >> 20} MiB of memory,"
        f" {len(server.log) >> 10} KiB of log"
    )
