"""The robots of all games, and the check that the log holds what they heard.

A new game joins the crash, fault and cluster tests and the benchmarks by adding its robot here.
"""

from tests.clients.backgammon import BackgammonRobot
from tests.clients.loveletter import LoveLetterRobot
from tests.clients.mastermind import MastermindRobot
from tests.clients.othello import OthelloRobot
from tests.clients.rummy import RummyRobot
from tests.harness.servers import adjourn
from tests.harness.stored import games_by_player, sql

ROBOTS = [OthelloRobot, MastermindRobot, RummyRobot, LoveLetterRobot, BackgammonRobot]
SHORT_GAMES = {"rummy.target": 20, "rummy.lobby_wait": 0, "backgammon.points": 1}


class BrokenPromise(AssertionError):
    pass


def check_promises(db, swarm):
    """All that a robot heard is in the log, in order; and no seat has more moves than it sent.

    Returns how many facts were checked of robots that have finished, and forgets those robots.
    """
    finished, swarm.finished = swarm.finished, []
    robots = [*swarm.robots, *finished]
    games = games_by_player(db, [robot.identifier for robot in robots])
    for robot in robots:
        theirs = games[robot.identifier]
        logged = (fact for seat, events in theirs for fact in robot.facts(seat, events))
        for fact in robot.heard:
            if fact not in logged:
                raise BrokenPromise(f"{robot.listener}: {robot.identifier} heard {fact}")
        if sum(robot.moves_by(seat, events) for seat, events in theirs) > robot.moves_sent:
            raise BrokenPromise(f"{robot.listener}: a move of {robot.identifier} was doubled")
    return sum(len(robot.heard) for robot in finished)


def finish_games(db, swarm):
    """Play on until no game is running, and check that each ended by play."""
    swarm.replace_finished = False

    def all_over():
        swarm.play(0.2)
        return not sql(db, "SELECT id FROM games WHERE status = 'playing' LIMIT 1")

    swarm.play_until(all_over)
    assert not sql(db, "SELECT game_id FROM seats WHERE exit IS NOT NULL")
    assert not sql(db, "SELECT id FROM games WHERE status = 'abandoned' AND started_at > 0")
    return check_promises(db, swarm)


def finish_and_verify(db, swarm, servers):
    """The end of a test of faults: every kind of game can be finished, and the log is sound."""
    assert finish_games(db, swarm)
    assert kinds_finished(db) == {robot.listener for robot in ROBOTS}
    assert not [server.log for server in servers if "Traceback" in server.log]
    assert "no problems" in adjourn("verify", "--db", db).stdout


def kinds_finished(db):
    return {
        kind for (kind,) in sql(db, "SELECT DISTINCT kind FROM games WHERE status = 'finished'")
    }
