"""Real servers, as processes, on one PostgreSQL."""

import signal
from contextlib import closing
from random import Random

import pytest

from tests.clients.backgammon import Backgammon
from tests.clients.othello import OK, UNAUTHORIZED, Othello, join, move, pair
from tests.clients.robots import ROBOTS, SHORT_GAMES, check_promises, finish_and_verify
from tests.clients.swarm import Swarm
from tests.cluster.watching import members
from tests.harness.stored import sql
from tests.harness.waiting import eventually

SETTINGS = SHORT_GAMES | {"lease": 3}
SPREAD_GAMES = """
    SELECT kind FROM games JOIN visits ON game_id = id WHERE status = 'playing'
    GROUP BY id HAVING count(DISTINCT server_id) > 1
"""


@pytest.fixture
def servers(spawn, postgres_db):
    """Two that start together, on an empty database."""
    started = [spawn(postgres_db, SETTINGS, wait=False) for _ in range(2)]
    for server in started:
        server.wait_until_ready()
    return started


def test_every_game_is_played_across_two_servers(servers, postgres_db, long):
    with closing(Swarm(servers, ROBOTS, tables=4 if long else 1)) as swarm:
        spread = set()

        def every_game_was_seen_on_both():
            spread.update(sql(postgres_db, SPREAD_GAMES))
            return len(spread) == sum(robot.per_table > 1 for robot in ROBOTS)

        swarm.play_until(every_game_was_seen_on_both)
        finish_and_verify(postgres_db, swarm, servers)
        assert not swarm.drops
    eventually(
        lambda: not sql(postgres_db, "SELECT token FROM claims UNION SELECT token FROM visits")
    )


def test_racing_joins_from_both_servers_seat_everyone_once(servers, postgres_db):
    def crowd(first, count):
        return [Othello(servers[n % 2], n) for n in range(first, first + count)]

    def join_at_once(clients, game):
        for client in clients:
            client.write(join(game))
        return [client.until(lambda message: message[0] != 0x80) for client in clients]

    games = [answer[2:6] for answer in join_at_once(crowd(100, 20), 0)]
    assert sorted(map(games.count, set(games))) == [2] * 10

    rivals = crowd(200, 6)
    for host in crowd(300, 10):
        statuses = [answer[0] for answer in join_at_once(rivals, host.join(1))]
        assert sorted(statuses) == [OK] + [UNAUTHORIZED] * 5

    twins = [Othello(server, 400) for server in servers]
    for host in crowd(500, 10):
        assert [answer[0] for answer in join_at_once(twins, host.join(1))] == [OK, OK]

    players = [Backgammon(servers[n % 2], f"player{n}") for n in range(10)]
    for player in players:
        player.send("CREQST", type="play")
    for player in players:
        player.until(lambda message: message[1].get("result") == "success")

    seated = "SELECT count(DISTINCT player_id) FROM seats GROUP BY game_id"
    assert sql(postgres_db, seated) == [(2,)] * 35


def test_play_goes_on_when_one_is_killed_and_when_it_returns(servers, postgres_db, long):
    rng = Random(0)
    with closing(Swarm(servers, ROBOTS, tables=4 if long else 1)) as swarm:
        for number in range(40 if long else 1):
            victim = servers[number % 2]
            swarm.play_moves(rng.randrange(50, 300))
            victim.kill()
            check_promises(postgres_db, swarm)
            swarm.play_until(lambda: len(members(postgres_db)) == 1)
            swarm.play_moves(100)
            victim.start()
        swarm.play_moves(100)
        finish_and_verify(postgres_db, swarm, servers)


def test_play_goes_on_when_one_freezes_and_when_it_wakes(servers, postgres_db, long):
    rng = Random(0)
    with closing(Swarm(servers, ROBOTS, tables=4 if long else 1)) as swarm:
        for number in range(20 if long else 1):
            frozen, other = servers[number % 2], servers[1 - number % 2]
            swarm.play_moves(rng.randrange(50, 300))
            frozen.process.send_signal(signal.SIGSTOP)
            swarm.give_up_on(frozen)
            swarm.play_until(lambda: len(members(postgres_db)) == 1)
            swarm.play_moves(100)
            frozen.process.send_signal(signal.SIGCONT)
            swarm.play_until(lambda: len(members(postgres_db)) == 2)
            swarm.servers = [other, frozen]
            check_promises(postgres_db, swarm)
        swarm.play_moves(100)
        finish_and_verify(postgres_db, swarm, servers)


def test_a_frozen_server_that_wakes_writes_nothing_stale(servers, postgres_db):
    frozen, other = servers
    black, white = pair(other, frozen)
    frozen.process.send_signal(signal.SIGSTOP)
    # It is legal, and the game does not move on, so no version check can stop it.
    black.write(move(44))
    eventually(lambda: len(members(postgres_db)) == 1)
    events = sql(postgres_db, "SELECT count(*) FROM events")

    frozen.process.send_signal(signal.SIGCONT)
    assert black.rest() == []
    eventually(lambda: "back among the servers" in frozen.log)
    assert sql(postgres_db, "SELECT count(*) FROM events") == events

    again = Othello(frozen, 2)
    again.join(white.game)
    assert again.ask(move(44))[0] == OK
