"""Games are in memory only while somebody is at them."""

from service.games import _log as log
from tests.clients.othello import INVALID, Othello, join
from tests.harness.scenes import for_games
from tests.harness.waiting import eventually


@for_games()
def test_a_game_loads_on_first_use_and_goes_with_its_last_player(game, serve, db, monkeypatch):
    scene = game(serve, db).begin()
    server, decoded, decode = scene.server, [], log.decode_timed
    for player in scene.players:
        assert len(server.service.tables) == 1
        player.hang_up()
    eventually(lambda: not len(server.service.tables))
    monkeypatch.setattr(log, "decode_timed", lambda *row: decoded.append(row) or decode(*row))
    server.restart()
    server.settle()
    assert not decoded and not len(server.service.tables)
    scene.come_back()
    assert decoded and len(server.service.tables) == 1


def test_asking_for_a_game_that_does_not_exist_leaves_nothing_behind(serve, db):
    server = serve(db)
    assert Othello(server, 1).ask(join(12345))[0] == INVALID
    assert not len(server.service.tables)


def test_the_queue_survives_kill_9(spawn, db):
    server = spawn(db)
    host = Othello(server, 1)
    queued = host.join(0)
    server.kill()
    server.start()
    assert Othello(server, 2).join(0) == queued
