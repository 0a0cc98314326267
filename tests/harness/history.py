"""A server with a past."""

from contextlib import closing

from tests.clients.robots import ROBOTS, kinds_finished
from tests.clients.swarm import Swarm

KINDS = [robot.listener for robot in ROBOTS]


def play_every_game(server):
    """Until a game of each kind is over. The server needs SHORT_GAMES."""
    with closing(Swarm([server], ROBOTS)) as swarm:
        swarm.replace_finished = False
        swarm.play_until(lambda: not swarm.robots)
    assert kinds_finished(server.db) == set(KINDS)
    return {kind: server.api("games", kind=kind, status="finished")["games"][0] for kind in KINDS}
