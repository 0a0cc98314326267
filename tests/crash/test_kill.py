"""kill -9 at random moments, under play of all five games."""

import sys
from contextlib import closing
from random import Random

import pytest

from tests.clients.othello import OthelloRobot
from tests.clients.robots import (
    ROBOTS,
    SHORT_GAMES,
    BrokenPromise,
    check_promises,
    finish_games,
    kinds_finished,
)
from tests.clients.swarm import Swarm
from tests.harness.servers import adjourn
from tests.harness.stored import sql


def kill_repeatedly(server, swarm, kills):
    rng, facts = Random(kills), 0
    for _ in range(kills):
        swarm.play_moves(rng.randrange(1, 400))
        swarm.play(rng.random() / 100)
        server.kill()
        swarm.hear_the_rest()
        # Before the restart, so that a lost move cannot be hidden by being played again.
        facts += check_promises(server.db, swarm)
        server.start()
    return facts


def test_nothing_that_was_heard_is_lost_or_doubled(spawn, db, long):
    kills = 200 if long else 4
    server = spawn(db, SHORT_GAMES)
    with closing(Swarm([server], ROBOTS, tables=4)) as swarm:
        facts = kill_repeatedly(server, swarm, kills) + finish_games(db, swarm)
    assert kinds_finished(db) == {robot.listener for robot in ROBOTS}
    assert "Traceback" not in server.log
    assert "no problems" in adjourn("verify", "--db", db).stdout
    ((games,),) = sql(db, "SELECT count(*) FROM games WHERE status = 'finished'")
    print(f"\n{kills} kills, {swarm.moves} moves, {games} games finished, {facts} facts checked")


def test_a_server_that_answers_before_committing_is_caught(spawn, sqlite_db):
    server = spawn(sqlite_db, command=[sys.executable, "-m", "tests.crash.hasty_server"])
    with closing(Swarm([server], [OthelloRobot], tables=20)) as swarm, pytest.raises(BrokenPromise):
        kill_repeatedly(server, swarm, 30)
