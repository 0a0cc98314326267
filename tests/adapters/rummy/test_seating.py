import pytest

from tests.adapters.rummy.tables import play, refusal, stop_the_clock
from tests.clients.rummy import OriginalRummy, Rummy, connect, message, table
from tests.harness.servers import adjourn
from tests.harness.stored import sql, statuses
from tests.harness.waiting import eventually

FIVE = "ann", "bob", "cy", "di", "ed"


def test_arriving_and_beginning_byte_for_byte(host):
    server = host()
    ann, bob = Rummy(server, "ann"), Rummy(server, "bob")
    ann.expect("CONNECT")
    ann.send("BEGIN")
    ann.expect("BEGIN")
    assert ann.received.decode() == (
        "Message Type: OK\nSender: host\n\nconnected\n\n"
        "Message Type: CONNECT\nSender: host\nSequence: 1\n\nNew player: bob\n\n"
        "Message Type: BEGIN\nSender: host\nSequence: 2\n\nFirst player: ann\n"
        "Setup info: hand 5H 6H 8H 9C 9D 9S 2C 3C 4C KD KS KC 2S; discard 7H\n"
        "Round: 1\nScores: ann 0, bob 0\n\n"
    )
    assert bob.expect("BEGIN")["Setup info"].startswith("hand 7C 7D 7S")


def test_only_the_first_seated_begins_and_not_alone(host):
    server = host()
    ann = Rummy(server, "ann")
    ann.send("BEGIN")
    assert ann.expect("ERR").body[0] == "Resend BEGIN"
    bob = Rummy(server, "bob")
    bob.write(message("BEGIN", "ann"))
    assert bob.expect("ERR").body[0] == "Resend BEGIN"
    ann.write(b"start\n")
    assert bob.expect("BEGIN")["Round"] == "1"


def test_the_game_starts_a_while_after_the_last_arrival(host):
    server = host({"rummy.lobby_wait": 20})
    stop_the_clock(server)
    ann = Rummy(server, "ann")
    server.jump(100)
    bob = Rummy(server, "bob")
    ann.expect("CONNECT")
    server.jump(19)
    cy = Rummy(server, "cy")
    ann.expect("CONNECT")
    bob.expect("CONNECT")
    server.jump(19)
    assert cy.is_quiet()
    server.jump(1)
    assert cy.expect("BEGIN")["Scores"] == "ann 0, bob 0, cy 0"


def test_five_start_at_once_and_a_sixth_gets_a_new_table(host):
    server = host()
    table(server, *FIVE)
    Rummy(server, "flo")
    assert statuses(server.db) == ["playing", "waiting"]


def test_a_seat_in_the_lobby_is_freed_at_once(host):
    server = host()
    ann, _ = Rummy(server, "ann"), Rummy(server, "bob")
    ann.hang_up()
    server.settle()
    assert sql(server.db, "SELECT seat FROM seats") == [(1,)]


def test_aliases(host):
    server = host()
    Rummy(server, "Zoe\u0308")
    for alias in ("", "x" * 33, "a,b", "a:b", "a - b", "a -", "a\x1bb", "host", "Zo\xeb"):
        assert refusal(server, alias) == "need new alias"
    for alias in ("x" * 32, "Mary-Jane", "zo\xeb", "Host"):
        Rummy(server, alias)


def test_another_alias_may_be_tried_on_the_same_connection(host):
    client = Rummy(host(), "host", seated=False)
    client.expect("ERR")
    client.write(connect("ann"))
    assert client.expect("OK").body == ["connected"]


@pytest.mark.parametrize(
    ("names", "reason"), [(FIVE[:2], "game in progress already"), (FIVE, "lobby full")]
)
def test_at_max_tables_only_those_returning_get_in(host, names, reason):
    server = host({"rummy.max_tables": 1})
    players, _ = table(server, *names)
    players[0].hang_up()
    assert refusal(server, "flo") == reason
    assert Rummy(server, "ann").expect("BEGIN")["Round"] == "1"


def test_one_seat_per_address(host):
    server = host({"rummy.one_seat_per_address": "true"})
    Rummy(server, "ann")
    assert refusal(server, "bob") == "ip in use"
    Rummy(server, "bob", source="127.0.0.2")


def test_the_source_port_check(host):
    assert refusal(host({"rummy.check_source_port": "true"}), "ann") == "source port must be 55000"


def test_a_banned_address_is_told_so_in_either_dialect(host):
    server = host()
    adjourn("ban", "127.0.0.9", "--db", server.db)
    server.restart()
    (told,) = Rummy(server, "ann", seated=False, source="127.0.0.9").rest()
    assert (told.type, told.body) == ("ERR", ["Error Connecting ip banned"])
    (told,) = OriginalRummy(server, "ann", source="127.0.0.9").rest()
    assert (told.type, told.body) == ("ERR", ["Error Connecting ip banned", "ip banned"])
    Rummy(server, "ann")


def test_malformed_messages_are_ignored_up_to_a_limit(host):
    (ann, bob), _ = table(host({"limits.bad_messages": 4}), "ann", "bob")
    ann.write(b"hello\n" + message("TURN", "ann", "draw") + message("MOVE", "ann") + connect("cy"))
    assert ann.step("draw")["Cards"] == "KH"
    ann.write(b"hello\n")
    assert ann.rest() == [] and bob.is_quiet()


def test_a_failed_try_at_a_seat_changes_nothing(host, db):
    server = host(db=db)
    (ann, bob), (begin, _) = table(server, "ann", "bob")
    assert refusal(server, "ann") == "need new alias"
    ann.hang_up()
    before = sql(db, "SELECT count(*) FROM events")
    assert refusal(server, "ann", source="127.0.0.2") == "need new alias"
    assert Rummy(server, "ann").expect("BEGIN").body == begin.body
    assert bob.is_quiet() and sql(db, "SELECT count(*) FROM events") == before


def test_the_grace_ends_with_the_last_player_winning(host):
    server = host()
    (ann, bob), _ = table(server, "ann", "bob")
    ann.hang_up()
    server.jump(100)
    assert bob.is_quiet()
    server.jump(20)
    assert bob.expect("END").body == ["Winner: bob", "End Connection", "Scores: ann 0, bob 0"]
    assert bob.rest() == []


def test_the_game_goes_on_without_a_player_who_is_out(host):
    server = host()
    (ann, bob, cy), _ = table(server, "ann", "bob", "cy")
    play(ann, "draw")
    ann.hang_up()
    server.jump(120)
    for player in (bob, cy):
        assert player.expect("MOVE").body[:3] == ["Player: ann", "Move: left", "Next player: bob"]
    assert play(bob, "draw").body[0] == "valid"
    assert Rummy(server, "ann").expect("END").body[-1].endswith("is out. The game goes on.")


def test_nobody_loses_by_our_downtime(host, db):
    server = host(db=db)
    table(server, "ann", "bob")
    server.restart(down_for=86_400)
    bob = Rummy(server, "bob")
    bob.expect("BEGIN")
    server.jump(800)
    assert bob.is_quiet()
    server.jump(100)
    assert bob.expect("END")["Winner"] == ""
    assert eventually(lambda: statuses(db) == ["abandoned"])
