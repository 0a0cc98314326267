import re

from engines.loveletter import skills
from tests.clients.loveletter import LoveLetter, OriginalLoveLetter, table
from tests.harness.stored import sql, statuses

QUICK_WIN = 10, 80, 40
GUESS = "SKILL:0-1_10-1-princess"


def test_the_scenario_of_the_spec(host):
    server = host(QUICK_WIN)
    bob = LoveLetter(server, "Bob")
    assert bob.roll == "USRCODE:Bob-0-1-0"
    assert bob.ask("READY:0") == "READY:0"
    tom = LoveLetter(server)
    assert tom.ask("USRNAME:Bob") == "EXIST:"
    assert tom.next().startswith("EFFECT:That name is taken")
    assert tom.ask("USRNAME:Tom") == "WEL:"
    assert tom.next() == bob.next() == "USRCODE:Bob-0-2-0+Tom-1-1-0"
    rng = server.service.context.rng
    rng.choice = lambda seats: seats[1]
    assert tom.ask("READY:1") == bob.next() == "READY:1"
    assert tom.next() == "SCORE?:"
    del rng.choice
    assert tom.ask("SCORE:8") == "SCORE!:"
    assert tom.ask("SCORE:3") == bob.next() == "START:3"
    assert bob.take(5) == [
        "CARD:1_10-guard-1-You can choose any player to guess card, if you are right, the target"
        " player lose, else nothing happen.",
        "TURN:0",
        "TURN:1",
        "CARD:4_40-handmaiden-4-You can not be effected until your next turn",
        "TURN:0",
    ]
    assert tom.take(4) == [
        "TURN:0",
        "CARD:8_80-princess-8-You must protect this card, try to keep the card to end of game.",
        "TURN:1",
        "TURN:0",
    ]
    assert bob.ask(GUESS) == "RESPONSE:"
    for player in (bob, tom):
        assert player.take(4) == [
            "EFFECT:Bob uses Guard to guess Tom is princess, it is right and Tom is defeated.",
            "DEFEATED:1",
            "WINNER:0-1-handmaiden",
            "USRCODE:Bob-0-1-1+Tom-1-1-0",
        ]


def test_both_listeners_at_one_table(host):
    server = host((40, 20, 10, 21))
    ann, bob = LoveLetter(server, "Ann"), OriginalLoveLetter(server, "Bob")
    assert (ann.next(), bob.roll) == ("USRCODE:Ann-0-1-0+Bob-1-1-0", "USRCODE:Ann-0-1-0&Bob-1-1-0")
    LoveLetter(server, "Cy").send("QUIT:")
    assert ann.take(2)[1] == "USRCODE:Ann-0-1-0+Bob-1-1-0"
    assert bob.take(3)[1:] == ["QUIT:2", "USRCODE:Ann-0-1-0&Bob-1-1-0"]
    for line in ("READY:1", "REGULAR:1", "READY:1"):
        assert bob.ask(line) == ann.next() == line
    ann.send("READY:0")
    assert (ann.take(2)[1], bob.take(2)[1]) == ("SCORE?:", "SCORE?:0")
    ann.send("SCORE:7")
    ann.send("SKILL:0-4_40")
    bob.skip_to("IMMUNE:0")
    assert bob.brief(2) == ["CARD:2_21", "TURN:1"]
    assert bob.ask("SKILL:1-2_20-11") == "RESPONSE:none"
    assert ann.skip_to("EFFECT:Bob") == "EFFECT:Bob uses Priest, but there is no valid target."
    assert ann.next() == "REGULAR:0"


def test_names(host):
    server = host()
    LoveLetter(server, "Zoe\u0308")
    client = LoveLetter(server)
    for name in ("", "x" * 33, "a\x1bb", "Zo\xeb", *(f"a{mark}b" for mark in "-+_:&/")):
        assert client.ask(f"USRNAME:{name}") == "EXIST:"
        assert client.next().startswith("EFFECT:")
    assert client.ask("READY:0") == "EFFECT:You have no seat in this game."
    assert client.ask(f"USRNAME: {'x' * 32}") == "WEL:"
    client.next()
    assert client.ask("USRNAME:Ann") == "EFFECT:You already have a name."
    assert OriginalLoveLetter(server).ask("USRNAME:Ann ") == "EXIST:"


def test_refusals_go_to_their_sender_alone(host):
    ann, bob = table(host((10, 20, 30)), "Ann", "Bob")
    for line, reason in [
        ("SKILL:0-1_10", skills.NEEDS_A_TARGET.reason),
        ("SKILL:0-2_20-1", skills.NOT_IN_HAND.reason),
        ("SKILL:1-2_20-0", "That is not your user code."),
        ("SKILL:guard", "That SKILL cannot be read."),
    ]:
        assert (ann.ask(line), ann.next()) == (f"EFFECT:{reason}", "TURN:0")
    for line, reason in [
        ("SKILL:1-2_20-0", "It is not your turn."),
        ("SKILL:0-1_10-1-king", "That is not your user code."),
        ("QUIT:0", "That is not your user code."),
        ("READY:1", "The game is already under way."),
        ("SCORE:9", "You were not asked for the target score."),
        ("HELLO:", "That command cannot be read."),
    ]:
        assert bob.ask(line) == f"EFFECT:{reason}"
    assert ann.is_quiet() and bob.is_quiet()


def test_the_authors_client_gets_its_cards_back_after_a_refusal(host):
    ann, _ = table(host((80, 20, 70)), "Ann", "Bob", kinds={"Ann": OriginalLoveLetter})
    assert ann.ask("SKILL:0-8_80") == f"EFFECT:{skills.COUNTESS_FIRST.reason}"
    assert ann.brief(4) == ["DISC:", "CARD:8_80", "CARD:7_70", "TURN:0"]


def test_playing_again_is_a_new_game_in_the_same_seats(host, db):
    server = host(*[QUICK_WIN] * 3, db=db)
    ann, bob = table(server, "Ann", "Bob")
    for _ in range(3):
        ann.send(GUESS)
    for player in (ann, bob):
        player.skip_to("WINNER:0-3-")
        assert player.take(2) == ["FWINNER:0", "USRCODE:Ann-0-1-0+Bob-1-1-0"]
    ann.send("READY:0")
    bob.send("READY:1")
    ann.skip_to("SCORE?:")
    assert ann.ask("SCORE:5") == "START:5"
    assert sql(db, "SELECT status FROM games ORDER BY opened_at") == [("finished",), ("playing",)]


def test_many_tables(host):
    server = host()
    rolls = [LoveLetter(server, name).roll for name in ("Ann", "Bob", "Cy", "Di", "Ed")]
    assert rolls[3:] == ["USRCODE:Ann-0-1-0+Bob-1-1-0+Cy-2-1-0+Di-3-1-0", "USRCODE:Ed-0-1-0"]
    assert statuses(server.db) == ["waiting", "waiting"]


def test_at_max_tables_only_those_returning_get_in(host):
    server = host(settings={"loveletter.max_tables": 1})
    ann, _ = table(server, "Ann", "Bob")
    assert LoveLetter(server).rest() == ["SORRY:"]
    ann.hang_up()
    cy = LoveLetter(server)
    cy.send("USRNAME:Cy")
    assert cy.rest() == ["SORRY:"]
    assert LoveLetter(server, "Ann").next() == "START:3"


def test_at_max_tables_a_full_lobby_is_no_room(host):
    server = host(settings={"loveletter.max_tables": 1})
    for name in ("Ann", "Bob", "Cy", "Di"):
        LoveLetter(server, name)
    assert LoveLetter(server).rest() == ["SORRY:"]


def test_hidden_cards_on_real_sockets_and_in_the_log(host, tmp_path, logged):
    """Ann's Priest looks at Bob's card, which is all that tells the games apart."""

    def heard(bobs):
        server = host((20, bobs, 30, 31, 10, 11), db=str(tmp_path / str(bobs)))
        players = table(server, "Ann", "Bob", "Cy", "Di", kinds={"Di": OriginalLoveLetter})
        players[0].send("SKILL:0-2_20-1")
        for code, player in enumerate(players):
            player.skip_to("TURN:1")
            assert player.ask(f"SKILL:{code}-6_60-0+2").startswith("EFFECT:")
        server.restart()
        players += [LoveLetter(server, "Cy"), OriginalLoveLetter(server, "Di")]
        for player in players[4:]:
            player.skip_to("TURN:1")
        return [player.received for player in players]

    one, other = heard(70), heard(80)
    assert one[2:] == other[2:] and b"127.0.0." not in b"".join(one)
    assert one[0].replace(b"RESPONSE:1-countess", b"RESPONSE:1-princess") == other[0] != one[0]
    assert not re.search(r"countess|princess|\d_\d\d|card", str(logged), re.IGNORECASE)
