"""The opening explorer, as a program and an operator meet it."""

import pytest

from service.kernel import open_existing
from service.openings import _exploring
from service.openings._counting import GATHERING_SECONDS
from service.operations import rebuild_projections
from tests.adapters.web.api.test_against_the_computer import Player
from tests.adapters.web.program import Program
from tests.fixtures.stored_games import DUMPS, game_ids, load_as_released, move
from tests.harness.commands import is_sound, problems_in, run
from tests.harness.othello_games import SHORTEST, play_line
from tests.harness.stored import sql
from tests.harness.waiting import eventually


def played(server, moves="", **filters):
    """By move: Black's wins, the draws and White's wins."""
    found = server.api("openings/othello", moves=moves, **filters)
    assert found["games"] == sum(each["games"] for each in found["next"])
    return {n["move"]: (n["wins"]["black"], n["draws"], n["wins"]["white"]) for n in found["next"]}


def counted(server):
    server.jump(GATHERING_SECONDS)
    eventually(lambda: not sql(server.db, "SELECT * FROM openings_backlog"))


@pytest.fixture
def club(serve, sqlite_db):
    server = serve(sqlite_db, web=True)
    return server, Program(server, "Ada"), Program(server, "Bob")


def test_mirrored_and_transposed_games_are_one_and_survive_every_operation(serve, db, tmp_path):
    server = serve(db, web=True)
    ada, bob = Program(server, "Ada"), Program(server, "Bob")
    play_line(ada, bob, "f5d6c3d3c4f4", resigner=bob)
    play_line(bob, ada, "f5d6c4d3c3b3", resigner=bob)
    # The first game again, turned half round.
    play_line(ada, bob, "c4e3f6e6f5c5", resigner=ada)
    play_line(ada, bob, "f5f6")

    def check(server):
        assert played(server) == {"f5": (1, 0, 2)}
        assert played(server, "1. F5 d6") == {"c3": (1, 0, 1), "c4": (0, 0, 1)}
        assert played(server, "d3c5") == {"f6": (1, 0, 1), "e6": (0, 0, 1)}
        assert played(server, "f5d6c4d3c3") == {"f4": (1, 0, 1), "b3": (0, 0, 1)}
        assert played(server, "f5d6", player="bob", colour="Black") == {"c4": (0, 0, 1)}
        assert played(server, "f5d6", player=bob.id, colour="white") == {"c3": (1, 0, 1)}
        assert played(server, "f5", player="Ada") == {"d6": (1, 0, 2)}
        assert played(server, "f5f6") == {}

    check(server)
    assert is_sound(db)
    counted(server)
    check(server)
    assert server.api("openings/othello")["next"][0]["mirrors"] == ["e6", "d3", "c4"]
    server.stop()
    rows = set(sql(db, "SELECT * FROM openings"))
    sql(db, "UPDATE openings SET drawn = 1 WHERE player_id = 0 AND won_by_0 = 2")
    assert problems_in(db) == ["projection openings: 2 of its counts differ from the log"]
    run("rebuild", "--db", db)
    move(db, copy := str(tmp_path / "copy.db"))
    assert (
        set(sql(db, "SELECT * FROM openings")) == set(sql(copy, "SELECT * FROM openings")) == rows
    )


def test_an_annulled_game_leaves_and_can_come_back(club):
    server, ada, bob = club
    game = play_line(ada, bob, "f5d6", resigner=bob)
    for undo, left in [([], {}), (["--undo"], {"f5": (1, 0, 0)}), ([], {})]:
        run("annul", game, *undo, "--db", server.db)
        assert played(server) == played(server, player="Ada") == left and is_sound(server.db)
        counted(server)
        assert played(server) == left
    assert is_sound(server.db)


def test_copied_moves_and_those_taken_back_are_not_counted(club):
    server, ada, bob = club
    game = play_line(ada, bob, "f5d6", resigner=bob)
    copy = ada.post(f"/games/{game}/play-on", version=6).json()["game"]
    assert ada.post(f"/games/{copy}/resign").is_success
    assert played(server) == {"f5": (1, 0, 0)}
    player = Player(server, "Cy")
    table = player.start("othello", colour="black", level=1)
    player.play(table)
    player.play(player.await_turn(), {"type": "take_back"})
    player.post(f"{player.path}/resign")
    assert played(server) == {"f5": (1, 0, 0)}


def test_a_rebuild_without_the_rules_leaves_the_counting_to_a_server(club, monkeypatch):
    server, ada, bob = club
    play_line(ada, bob, SHORTEST)
    server.stop()
    with open_existing(server.db) as database:
        rebuild_projections(database, lambda *_: None)
    monkeypatch.setattr(_exploring, "_MOST_UNCOUNTED", 0)
    server.start()
    assert not server.api("openings/othello")["complete"]
    counted(server)
    assert played(server, SHORTEST[:-2]) == {"c5": (1, 0, 0)}
    end = server.api("openings/othello", moves=SHORTEST)
    assert (end["complete"], end["to_move"], end["legal"]) == (True, None, {})


def test_an_upgrade_fills_it(serve, db):
    load_as_released(db, DUMPS[0])
    server = serve(db, web=True)
    counted(server)
    assert "othello" in game_ids(db, "finished") and sum(played(server)["f5"]) >= 1
    assert is_sound(db)


def test_it_reaches_twenty_moves_and_explains_what_it_refuses(club):
    server, ada, bob = club
    line = ""
    while len(line) < 2 * 21:
        line += next(iter(server.api("openings/othello", moves=line)["legal"]))
    play_line(ada, bob, line, resigner=ada)
    assert played(server, line[:-2]) == {line[-2:]: (0, 0, 1)}
    for query, words in [
        ({"moves": line}, "20 at most"),
        ({"moves": "f5a1"}, "move 2, 'a1', is not: try d6, f4, f6"),
        ({"moves": "f5\0"}, "move 2"),
        ({"moves": f"{SHORTEST}a1"}, "the game is over"),
        ({"player": "Nobody"}, "nobody's"),
        ({"colour": "black"}, "needs a player"),
        ({"player": "Ada", "colour": "red"}, "one of white, black"),
    ]:
        refused = ada.get("/openings/othello", params=query)
        assert refused.status_code == 422 and words in refused.json()["error"], query
    assert ada.get("/openings/rummy").status_code == ada.get("/openings/go").status_code == 404


def test_counting_waits_while_the_writer_is_crowded(club, monkeypatch):
    server, ada, bob = club
    with monkeypatch.context() as patch:
        patch.setattr("service.kernel._writer._CROWD", 1)
        play_line(ada, bob, "f5d6", resigner=bob)
        server.jump(GATHERING_SECONDS)
        server.jump(GATHERING_SECONDS)
        assert sql(server.db, "SELECT * FROM openings_backlog")
        assert played(server) == {"f5": (1, 0, 0)}
    counted(server)
    assert played(server) == {"f5": (1, 0, 0)}
