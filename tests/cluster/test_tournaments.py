"""Two real servers on one PostgreSQL, one of which is killed whenever a round turns."""

import time
from contextlib import closing
from itertools import cycle
from random import Random

import pytest

from tests.clients.othello import LOSE, WIN
from tests.harness.commands import is_sound, run
from tests.harness.entrants import Entrants, HastyEntrant, hold, make_accounts, report, start
from tests.harness.stored import sql

KILLS, PLAYERS = 100, 6
FORMATS = [("swiss", {"rounds": 5}), ("knockout", {}), ("round_robin", {})]


@pytest.mark.long_only
def test_kills_as_rounds_turn_spoil_no_tournament(spawn, postgres_db, deals):
    db, rng, formats = postgres_db, Random(deals), cycle(FORMATS)
    servers = [spawn(db, {"lease": 2}) for _ in range(2)]
    users, kills, held = make_accounts(db, PLAYERS), 0, []

    def hold_another():
        format, plan = next(formats)
        held.append(hold(db, users, format, **plan))

    hold_another()
    with closing(Entrants(servers, users.values(), HastyEntrant)) as swarm:
        while kills < KILLS:
            # Those who are out of this one wait for the next, and play nobody else meanwhile.
            hold_another()
            start(db, id := held[-2])
            while server := _play_until_a_round_ends(swarm, db, id):
                time.sleep(rng.choice([0, 0.02, 0.06]) * rng.random())
                server.kill()
                server.start()
                kills += 1
    for server in servers:
        assert "Traceback" not in server.log
        server.stop()
    reports = [report(db, id) for id in held[:-1]]
    for each in reports:
        _check(each, db, users, swarm.results)
    assert is_sound(db)
    run("rebuild", "--db", db)
    assert [report(db, id) for id in held[:-1]] == reports
    print(f"{kills} kills in {len(reports)} tournaments, {len(swarm.results) // 2} games")


def _play_until_a_round_ends(swarm, db, id):
    """Returns the server that has just told of a round's last result, or None after the last."""
    deadline = time.monotonic() + 120
    while sql(db, f"SELECT status FROM tournaments WHERE id = {id}") == [("playing",)]:
        assert time.monotonic() < deadline, "a round is stuck"
        for _ in range(200):
            playing = [robot for robot in swarm.robots if robot.game and robot.socket]
            swarm._step()
            if playing and not any(robot.game for robot in swarm.robots):
                return playing[0].server
    return None


def _check(tournament, db, users, results):
    """Each pairing has one game, which counts as any player who heard its end was told."""
    assert (tournament.status, tournament.round) == ("finished", tournament.planned_rounds)
    pairings = [each for round in tournament.rounds for each in round.pairings if each.players[1:]]
    opened = sql(db, f"SELECT id, status FROM games WHERE tournament = {tournament.id}")
    assert sorted(opened) == sorted((game, "finished") for each in pairings for game in each.games)
    for each in pairings:
        (game,), (result,) = each.games, each.results
        assert result in ("first_won", "second_won")
        for player, points in zip(each.players, each.points, strict=True):
            assert results.get((game, users[player])) in (None, WIN if points else LOSE)
