"""What one address may add to the database."""

import pytest

from service.players._quotas import HOUR
from tests.clients.mastermind import token
from tests.clients.othello import INVALID, OK, WIPE_OUT, Othello, join, move, pair, play
from tests.harness.scenes import MastermindScene, drain, for_games
from tests.harness.stored import sql

STRICT = {"limits.trusted": "127.0.0.9"}


def gets_a_seat(scene, number, source="127.0.0.1"):
    return any(map(scene.is_seated, drain(scene.arrive(number, source=source))))


def count(scene, table):
    return len(sql(scene.server.db, f"SELECT 1 FROM {table}"))


@for_games()
def test_new_players(game, serve, sqlite_db):
    scene = game(serve, sqlite_db, STRICT | {"limits.new_players_per_hour": 1})
    Othello(scene.server, 1)
    assert not gets_a_seat(scene, 0) and count(scene, "players") == 1
    assert Othello(scene.server, 1).is_quiet()
    assert gets_a_seat(scene, 1, "127.0.0.2")
    scene.server.jump(HOUR)
    assert gets_a_seat(scene, 2)


@for_games()
@pytest.mark.parametrize("limit", ["new_seats_per_hour", "waiting_games"])
def test_new_seats_and_waiting_games(game, serve, sqlite_db, limit):
    scene = game(serve, sqlite_db, STRICT | {f"limits.{limit}": 1})
    Othello(scene.server, 1).join(1)
    assert not gets_a_seat(scene, 0) and count(scene, "seats") == 1
    assert gets_a_seat(scene, 1, "127.0.0.2")


@for_games()
def test_no_quota_keeps_a_player_from_their_own_seat(game, serve, sqlite_db):
    limits = {"limits.new_seats_per_hour": game.seats, "limits.new_players_per_hour": game.seats}
    scene = game(serve, sqlite_db, STRICT | limits).begin()
    scene.mover.hang_up()
    scene.come_back()
    scene.play()
    assert scene.moves_stored() == 1


def test_a_waiting_game_counts_across_restarts_until_it_starts(serve, db):
    server = serve(db, STRICT | {"limits.waiting_games": 2})
    host = Othello(server, 1)
    game, _ = host.join(1), host.join(1)
    server.restart()
    host = Othello(server, 1)
    assert host.ask(join(1))[0] == INVALID
    Othello(server, 2, source="127.0.0.2").join(game)
    assert host.ask(join(1))[0] == OK


def test_moves(serve, sqlite_db):
    server = serve(sqlite_db, STRICT | {"limits.moves_per_hour": 2})
    black, white = pair(server)
    play(black, white, WIPE_OUT[:2])
    assert black.ask(move(WIPE_OUT[2]))[0] == INVALID
    server.jump(HOUR / 2)
    assert black.ask(move(WIPE_OUT[2]))[0] == OK


def test_the_attempts_in_a_token_are_moves(serve, sqlite_db):
    scene = MastermindScene(serve, sqlite_db, STRICT | {"limits.moves_per_hour": 3})
    client = scene.client(scene.server, "ann")
    client.send(token(attempts=[[5] * 4] * 10))
    assert client.rest() == [] and scene.moves_stored() == 3


def test_trusted_addresses_have_no_quotas(serve, sqlite_db):
    names = "new_players_per_hour", "new_seats_per_hour", "waiting_games", "moves_per_hour"
    server = serve(sqlite_db, {f"limits.{name}": 1 for name in names})
    assert len({Othello(server, user).join(1) for user in (7, 8)}) == 2
    play(*pair(server), WIPE_OUT)


def test_idle_addresses_are_forgotten_and_busy_ones_are_not(serve, sqlite_db):
    server = serve(sqlite_db, STRICT | {"limits.new_players_per_hour": 1})
    Othello(server, 1)
    server.jump(60)
    assert len(server.service.quotas._buckets) == 1
    server.jump(HOUR)
    assert not server.service.quotas._buckets
