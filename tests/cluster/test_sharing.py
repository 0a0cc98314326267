"""What holds on one server holds across two."""

from contextlib import closing

import psycopg
import pytest

from service.kernel import _notices as notices
from service.kernel._cluster import _hints as hints
from tests.clients import backgammon, othello, rummy
from tests.clients.backgammon import Backgammon
from tests.clients.loveletter import LoveLetter
from tests.clients.mastermind import Mastermind, words
from tests.clients.othello import GAMESTATE, OK, WIPE_OUT, Othello, OthelloRobot, move
from tests.clients.rummy import Rummy
from tests.clients.swarm import Swarm
from tests.harness.stored import sql
from tests.harness.waiting import eventually

LISTENERS = "FROM pg_stat_activity WHERE query LIKE 'LISTEN%' AND datname = current_database()"


@pytest.fixture
def no_polling(monkeypatch):
    monkeypatch.setattr(notices, "RESYNC_SECONDS", 10**8)


def test_a_watcher_on_another_server_sees_the_play(no_polling, two):
    white, _ = backgammon.pair(two[0])
    watcher = Backgammon(two[1], "wes")
    assert watcher.request("watch")["result"] == "success"
    assert white.ask("CTDICE") == watcher.next()


def signs_in(kind, server, name, **how):
    """The client, if the name was accepted."""
    if kind is Backgammon:
        client = Backgammon(server, **how)
        return client.ask("CLOGIN", userid=name)[1]["result"] == "success" and client
    if kind is LoveLetter:
        client = LoveLetter(server, **how)
        return client.ask(f"USRNAME:{name}") == "WEL:" and client
    client = Rummy(server, name, seated=False, **how)
    return client.next().type == "OK" and client


def test_a_name_is_in_use_on_every_server_until_its_connection_ends(two):
    for kind in (Backgammon, LoveLetter, Rummy):
        holder = signs_in(kind, two[0], "ann")
        assert not signs_in(kind, two[1], "ann")
        holder.hang_up()
        eventually(lambda kind=kind: signs_in(kind, two[1], "ann"))
        assert not signs_in(kind, two[0], "ann")


def test_of_two_who_ask_for_a_name_at_once_one_gets_it(two):
    rivals = [[Backgammon(server) for server in two] for _ in range(10)]
    for number, both in enumerate(rivals):
        for client in both:
            client.send("CLOGIN", userid=f"name{number}")
    for both in rivals:
        assert sorted(client.next()[1]["result"] for client in both) == ["fail", "success"]


def test_an_empty_seat_is_kept_for_its_address_on_every_server(two):
    white, _ = backgammon.pair(two[0])
    white.hang_up()
    two[0].settle()
    assert not signs_in(Backgammon, two[1], "ann", source="127.0.0.2")
    again = eventually(lambda: signs_in(Backgammon, two[1], "ann"))
    assert again.request("play")["opponent"] == "bob"


def test_a_seat_has_one_session(no_polling, two):
    old, white = othello.pair(two[0])
    new = Othello(two[1], 2)
    new.join(white.game)
    assert white.next() == othello.CONNECT
    assert old.ask(move(44))[0] == othello.INVALID

    old.hang_up()
    assert new.ask(move(44))[0] == OK
    assert white.next()[:2] == GAMESTATE


def test_of_two_moves_sent_to_two_servers_one_is_made(lost_hints, no_polling, two):
    old, white = othello.pair(two[0])
    new = Othello(two[1], 2)
    new.join(white.game)
    old.write(move(44))
    new.write(move(37))
    answers = [client.until(lambda message: message[0] != 0x80)[0] for client in (old, new)]
    assert answers.count(OK) == 1
    assert len(sql(two[0].db, "SELECT version FROM events WHERE type LIKE '%placed'")) == 1


def test_mastermind_answers_409_while_the_address_plays_on_another_server(two):
    first = Mastermind(two[0], "ann")
    first.start()
    assert Mastermind(two[1]).ask(b"OK") == words(409)
    first.hang_up()
    eventually(lambda: Mastermind(two[1]).ask(b"OK") == words(200))


def test_lobbies_fill_from_both_servers(two):
    _, begins = rummy.table(two[0], "ann", "bob", "cy", other=two[1])
    assert len({begin["First player"] for begin in begins}) == 1
    ann, bob = LoveLetter(two[0], "ann"), LoveLetter(two[1], "bob")
    assert "ann" in bob.roll
    assert "bob" in ann.skip_to("USRCODE")


def test_a_lost_notification_only_delays_a_move(lost_hints, two):
    white, black = Othello(two[0], 1), Othello(two[1], 2)
    black.join(white.join(1))
    assert black.ask(move(44))[0] == OK
    two[0].jump(notices.RESYNC_SECONDS)
    assert white.until(lambda message: message[:2] == GAMESTATE and message[2] & 0x40)


def test_a_dropped_listening_connection_only_delays_a_move(no_polling, two):
    db = two[0].db
    black, white = othello.pair(*two)
    eventually(lambda: len(sql(db, f"SELECT pid {LISTENERS}")) == 2)
    assert sql(db, f"SELECT pg_terminate_backend(pid, 30000) {LISTENERS}") == [(True,)] * 2
    othello.play(black, white, WIPE_OUT)
    assert (black.next(), white.next()) == (othello.WIN, othello.LOSE)


def test_a_batch_sends_one_notification_at_most(two):
    db = two[0].db
    with psycopg.connect(db, autocommit=True) as listener:
        listener.execute(f"LISTEN {hints.CHANNEL}")
        with closing(Swarm(two, [OthelloRobot], tables=20)) as swarm:
            swarm.play_moves(300)
            for server in two:
                server.stop()
        # Notifications keep the order of their commits, so this one comes last.
        listener.execute(f"NOTIFY {hints.CHANNEL}, 'end:'")
        named = []
        for notification in listener.notifies():
            if notification.payload == "end:":
                break
            named.append(notification.payload.partition(":")[2].split(","))
    batches = "SELECT count(DISTINCT game_id) FROM events GROUP BY CAST(xmin AS text)"
    sizes = [size for (size,) in sql(db, batches)]
    # The only batches that name a game and add no event are those of the 40 who come and go.
    assert len(sizes) <= len(named) <= len(sizes) + 40
    assert max(sizes) > 1 and sum(sizes) > len(sizes) + 40


def test_a_hint_about_very_many_games_fits_a_notification():
    for count in range(1, 2000, 7):
        assert (
            len(notices.as_payload("adjourn-0123456789abcdef.1000000", [2**32 - 1] * count)) < 8000
        )
