"""Othello's queue, in which a seat waits for its player."""

from concurrent.futures import ThreadPoolExecutor

from engines.table import Status
from tests.clients.othello import CONNECT, DCONNECT, Othello
from tests.harness.stored import sql, statuses
from tests.harness.waiting import eventually

GRACE = 120


def queue_and_leave(server, user):
    host = Othello(server, user)
    game = host.join(0)
    host.hang_up()
    return game


def listed(server, status):
    return server.run(server.service.lobby.attended, status, 10)


def test_a_ghost_is_neither_paired_nor_listed(server):
    ghost = queue_and_leave(server, 1)
    eventually(lambda: listed(server, Status.WAITING) == [])
    server.jump(GRACE + 1)
    first, second = Othello(server, 2), Othello(server, 3)
    assert first.join(0) != ghost and listed(server, Status.WAITING) == [first.game]
    assert second.join(0) == first.game and second.is_quiet()
    assert listed(server, Status.PLAYING) == [first.game]
    first.hang_up()
    second.hang_up()
    eventually(lambda: listed(server, Status.PLAYING) == [])


def test_a_host_who_was_paired_while_away_is_given_that_game_once(server):
    game = queue_and_leave(server, 1)
    seat_request = Othello(server, 2)
    assert seat_request.join(0) == game and seat_request.next() == DCONNECT
    host = Othello(server, 1)
    assert host.join(0) == game and seat_request.next() == CONNECT
    assert host.join(0) != game


def test_so_is_one_who_was_lost_in_a_crash(spawn, sqlite_db):
    server = spawn(sqlite_db)
    game = Othello(server, 1).join(0)
    server.kill()
    server.start()
    seat_request = Othello(server, 2)
    assert seat_request.join(0) == game and seat_request.next() == DCONNECT
    server.kill()
    server.start()
    assert Othello(server, 1).join(0) == game


def test_a_connected_host_comes_before_an_older_one_who_has_left(server):
    older = queue_and_leave(server, 1)
    server.jump(GRACE + 1)
    newer = Othello(server, 2).join(0)
    host = Othello(server, 1)
    host.join(older)
    host.hang_up()
    assert Othello(server, 3).join(0) == newer


def test_a_user_has_one_queued_game_and_never_meets_themself(server):
    game = Othello(server, 1).join(0)
    assert Othello(server, 1).join(0) == game
    assert statuses(server.db) == ["waiting"]


def test_a_queued_game_is_withdrawn_when_its_host_is_paired_elsewhere(server):
    queue_and_leave(server, 1)
    server.jump(GRACE + 1)
    other = Othello(server, 2).join(0)
    assert Othello(server, 1).join(0) == other
    eventually(lambda: statuses(server.db) == ["abandoned", "playing"])


def test_and_when_they_take_a_seat_by_its_id(server):
    queue_and_leave(server, 1)
    Othello(server, 1).join(Othello(server, 2).join(1))
    eventually(lambda: statuses(server.db) == ["abandoned", "playing"])


def test_a_crowd_on_two_servers_is_paired_off_exactly(serve, postgres_db):
    servers = serve(postgres_db), serve(postgres_db)
    clients = [Othello(servers[user % 2], user) for user in range(1, 41)]
    with ThreadPoolExecutor(len(clients)) as pool:
        games = list(pool.map(lambda client: client.join(0), clients))
    assert {games.count(game) for game in games} == {2}
    assert sql(postgres_db, "SELECT status, count(*) FROM games GROUP BY 1") == [("playing", 20)]
