import pytest

from tests.clients.loveletter import LoveLetter, OriginalLoveLetter, ready_table, table
from tests.harness.stored import sql, statuses

THREE = "Ann", "Bob", "Cy"
# Otherwise the server chooses the score itself before the grace is over.
PATIENT_LOBBY = {"loveletter.lobby_wait": "1h"}
# Staying away loses a seat only while the game waits for it.
by_quitting = pytest.mark.parametrize("leave", ["quits"], indirect=True)


@pytest.fixture(params=["quits", "outstays the grace"])
def leave(request):
    def act(player, *others):
        """The others are those in a running game with them."""
        if request.param == "quits":
            player.send("QUIT:")
            player.rest()
        else:
            player.hang_up()
            assert all(each.next().endswith("has lost the connection.") for each in others)
            player.server.jump(120)

    return act


def test_the_lobby_goes_ahead_without_the_one_who_was_not_ready(host, leave):
    server = host()
    ann, bob, cy = (LoveLetter(server, name) for name in THREE)
    ann.send("READY:0")
    bob.send("READY:1")
    cy.take(2)
    leave(cy)
    ann.skip_to("USRCODE:Ann-0-2-0+Bob-1-2-0")
    assert ann.next() == "SCORE?:"


def test_another_is_asked_when_the_player_asked_for_the_score_leaves(host, leave):
    ann, bob, _ = ready_table(host(settings=PATIENT_LOBBY), *THREE)
    leave(ann)
    assert bob.take(2) == ["USRCODE:Bob-1-2-0+Cy-2-2-0", "SCORE?:"]
    assert bob.ask("SCORE:3") == "START:3"


def test_a_player_left_alone_is_back_in_the_lobby(host, leave):
    server = host(settings=PATIENT_LOBBY)
    ann, bob = ready_table(server, "Ann", "Bob")
    leave(bob)
    assert ann.next() == "USRCODE:Ann-0-2-0"
    assert ann.ask("SCORE:3").startswith("EFFECT:")
    LoveLetter(server, "Cy").send("READY:1")
    assert ann.take(3)[1:] == ["READY:1", "SCORE?:"]


def test_the_player_to_move_leaves_and_is_out_of_later_rounds(host, leave):
    server = host((10, 20, 80, 11, 12), (30, 31, 40))
    ann, bob, cy = table(server, *THREE)
    leave(ann, bob)
    assert bob.brief(3) == ["DEFEATED:0", "CARD:1_12", "TURN:1"]
    bob.send("SKILL:1-1_12-2-princess")
    assert cy.skip_to("USRCODE") == "USRCODE:Ann-0-0-0+Bob-1-1-1+Cy-2-1-0"
    assert cy.brief(4) == ["TURN:1", "CARD:3_31", "TURN:2", "TURN:1"]
    assert LoveLetter(server, "Ann").roll == "USRCODE:Ann-0-1-0"


@by_quitting
def test_a_waiting_player_leaves_and_then_the_last_one_wins(host, leave):
    ann, bob, cy = table(host(), *THREE)
    leave(bob, ann)
    assert ann.next() == "DEFEATED:1" and ann.is_quiet()
    leave(cy, ann)
    assert ann.take(3) == ["DEFEATED:2", "FWINNER:0", "USRCODE:Ann-0-1-0"]


@by_quitting
def test_a_player_who_is_out_of_the_round_leaves(host, leave):
    ann, bob, _ = table(host((80, 40, 20, 10)), *THREE)
    ann.send("SKILL:0-8_80")
    bob.skip_to("TURN:1")
    leave(ann, bob)
    assert bob.next() == "DEFEATED:0"
    assert bob.ask("SKILL:1-4_40") == "RESPONSE:"


def test_an_absent_player_keeps_their_seat_until_the_game_waits_for_them(host):
    server = host((10, 20, 30, 40))
    ann, bob, _ = table(server, *THREE)
    bob.hang_up()
    server.jump(120)
    assert ann.next() == "EFFECT:Bob has lost the connection." and ann.is_quiet()
    ann.send("SKILL:0-4_40")
    ann.skip_to("TURN:1")
    server.jump(120)
    assert ann.take(2) == ["DEFEATED:1", "TURN:2"]


def test_close_is_a_drop_and_not_a_forfeit(host):
    server = host((10, 20, 30))
    ann, bob = table(server, "Ann", "Bob")
    ann.send("close")
    assert ann.rest() == []
    server.jump(100)
    assert LoveLetter(server, "Ann").brief(4) == ["START:3", "CARD:1_10", "CARD:3_30", "TURN:0"]
    server.jump(100)
    assert bob.take(2) == ["EFFECT:Ann has lost the connection.", "EFFECT:Ann is back."]
    assert bob.is_quiet()


def test_rejoining_restores_scores_and_statuses_in_each_dialect(host, db):
    server = host((10, 80, 20, 30, 31), (40, 80, 20, 10, 11, 12), db=db)
    ann, bob, cy = table(server, *THREE)
    for player, line in [
        (ann, "SKILL:0-1_10-1-princess"),
        (cy, "SKILL:2-3_31-0"),
        (ann, "SKILL:0-4_40"),
        (bob, "SKILL:1-8_80"),
    ]:
        player.send(line)
        player.skip_to("RESPONSE:")
    server.restart()
    cy = LoveLetter(server, "Cy")
    assert cy.roll == "USRCODE:Ann-0--1-1+Bob-1-0-0+Cy-2-1-0"
    assert cy.brief(4) == ["START:3", "CARD:2_20", "CARD:1_12", "TURN:2"]
    ann = OriginalLoveLetter(server, "Ann")
    assert ann.roll == "USRCODE:Ann-0-3-1&Bob-1-0-0&Cy-2-1-0"
    assert ann.brief(6) == ["START:3", "WINNER:0", "DEFEATED:1", "IMMUNE:0", "CARD:1_10", "TURN:2"]
    assert cy.next() == "EFFECT:Ann is back."
    assert cy.ask("SKILL:2-2_20") == "RESPONSE:"


@pytest.fixture
def asked_at_the_next_game(host):
    """Ann has been asked for the score of a second game, and then the server has restarted."""
    server = host()
    ann, bob, cy = table(server, *THREE)
    for leaver in (bob, cy):
        leaver.send("QUIT:")
        leaver.rest()
    ann.skip_to("FWINNER:0")
    ann.next()
    LoveLetter(server, "Bob").send("READY:1")
    ann.send("READY:0")
    ann.skip_to("SCORE?:")
    server.restart()
    return server


def test_a_player_who_returns_to_a_lobby_is_asked_again(asked_at_the_next_game):
    ann = LoveLetter(asked_at_the_next_game, "Ann")
    assert ann.next() == "SCORE?:"
    assert OriginalLoveLetter(asked_at_the_next_game, "Bob").next() == "SCORE?:0"
    assert ann.ask("SCORE:3") == "START:3"


def test_a_seat_at_the_next_game_waits_ten_seconds(asked_at_the_next_game):
    bob = LoveLetter(asked_at_the_next_game, "Bob")
    asked_at_the_next_game.jump(5)
    assert bob.is_quiet()
    asked_at_the_next_game.jump(5)
    assert bob.next() == "USRCODE:Bob-1-2-0"


def test_a_failed_try_at_a_seat_changes_nothing(host, db):
    server = host((10, 20, 30), db=db)
    ann, bob = table(server, "Ann", "Bob")
    assert OriginalLoveLetter(server).ask("USRNAME:Ann") == "EXIST:"
    ann.hang_up()
    before = sql(db, "SELECT count(*) FROM events")
    assert LoveLetter(server, source="127.0.0.2").ask("USRNAME:Ann") == "EXIST:"
    assert LoveLetter(server, "Ann").brief(4) == ["START:3", "CARD:1_10", "CARD:3_30", "TURN:0"]
    assert bob.take(2)[1] == "EFFECT:Ann is back."
    assert bob.is_quiet() and sql(db, "SELECT count(*) FROM events") == before


def test_nobody_loses_by_our_downtime(host, db):
    server = host(db=db)
    table(server, "Ann", "Bob")
    server.restart(down_for=86_400)
    bob = LoveLetter(server, "Bob")
    bob.skip_to("TURN:0")
    server.jump(800)
    assert bob.is_quiet()
    server.jump(100)
    (told,) = bob.rest()
    assert told.startswith("EFFECT:The game is abandoned") and statuses(db) == ["abandoned"]
