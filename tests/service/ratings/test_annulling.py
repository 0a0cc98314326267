import re

import pytest

from adapters._registry import HOSTED
from service.base import AdjournError, wall_clock
from service.history import find_game, read_versus
from service.kernel import open_existing
from service.players import Attribution, read_audit_log
from service.ratings import _rerating as rerating
from service.ratings import (
    annul_game,
    annul_player,
    finish_annulling,
    finish_rerating,
    suspicious_results,
)
from tests.adapters.web.program import Program
from tests.fixtures.stored_games import game_ids, move, restore
from tests.harness.commands import answer, error_of, is_sound, problems_in, run
from tests.harness.results import add_results, player_id
from tests.harness.snapshots import contents
from tests.harness.stored import sql
from tests.harness.waiting import eventually
from tests.service.games.test_forfeits import after_moves, resign

BY = Attribution("a second account")


def annul(database, game, undo=False):
    return database.write(lambda db: annul_game(db, game, BY, undo=undo))


def annul_all(database, name, undo=False):
    player = database.read(lambda db: player_id(db, name))
    games = database.write(lambda db: annul_player(db, player, BY, undo=undo))
    finish_annulling(database, player, undo=undo)
    finish_rerating(database, lambda *_: None)
    return games


def versus(database, *names):
    return database.read(lambda db: read_versus(db, HOSTED, *(player_id(db, n) for n in names)))


def test_an_annulled_game_is_marked_and_leaves_head_to_head_until_that_is_undone(database):
    first, second = add_results(database, "othello", {"a": 1, "b": 0}, {"a": 0, "b": 1})
    before = versus(database, "a", "b")
    assert annul(database, first) and not annul(database, first)
    listed, left = database.read(lambda db: find_game(db, first)), versus(database, "a", "b")
    assert (listed.annulled, listed.rated) == (True, False)
    assert (left.wins, left.losses, [game.id for game in left.games]) == (0, 1, [second])
    assert annul(database, first, undo=True) and not annul(database, second, undo=True)
    assert versus(database, "a", "b") == before
    entries = database.read(read_audit_log).entries
    assert [(e.action, e.game, e.reason) for e in entries] == [
        ("annul undone", first, BY.reason),
        ("annul", first, BY.reason),
    ]
    with pytest.raises(AdjournError, match="there is no game 7"):
        annul(database, 7)


def test_undoing_a_player_s_annulment_leaves_what_was_annulled_for_another_reason(database):
    single, *others = add_results(database, "othello", *[{"cheat": 1, "puppet": 0}] * 60)
    (found,) = database.read(lambda db: suspicious_results(db, wall_clock.now()))
    assert found.text == (
        "cheat and puppet have played 60 rated games, of 60 that puppet has in all."
        " cheat leads 60 to 0."
    )
    annul(database, single)
    assert annul_all(database, "cheat") == others
    assert versus(database, "cheat", "puppet").wins == 0
    assert database.read(lambda db: suspicious_results(db, wall_clock.now())) == []
    assert annul_all(database, "cheat", undo=True) == others
    assert versus(database, "cheat", "puppet").wins == 59


def items_after(site, cursor):
    return [(item["type"], item["game"]["id"]) for item in site.api("feed", cursor=cursor)["items"]]


def test_the_command_takes_back_a_bought_rank_while_a_server_runs(serve, db, tmp_path):
    site = serve(db, web=True)
    database = site.service.context.database
    add_results(database, "othello", {"honest": 1, "other": 0})
    fair = site.api("scoreboards/othello")
    bought = add_results(database, "othello", *[{"cheat": 1, "honest": 0}] * 3)
    unfair, cursor = site.api("scoreboards/othello"), site.api("feed")["next"]
    done = answer("annul", "--player=cheat", "--reason=a second account", "--db", db)
    assert done == {"annulled": True, "games": bought}
    assert site.api("scoreboards/othello") == fair
    assert "annulled this game" in site.get(f"/games/{bought[0]}").text
    assert site.get("/games").text.count('"tag annulled"') == 3
    assert "annulled already" in run("annul", f"{site.url}/games/{bought[0]}", "--db", db).out
    assert "Reinstated game" in run("annul", bought[0], "--undo", "--db", db).out
    feed = [*(("game.annulled", game) for game in bought), ("game.reinstated", bought[0])]
    assert items_after(site, cursor) == feed
    site.stop()
    before = contents(db)
    move(db, copy := str(tmp_path / "copy.db"))
    run("rebuild", "--db", db)
    assert contents(db) == contents(copy) == before and is_sound(db)
    assert "Reinstated 2 games" in run("annul", "--player=cheat", "--undo", "--db", db).out
    assert answer("scoreboard", "othello", "--db", db) == unfair


def test_the_command_says_what_it_cannot_annul(sqlite_db):
    stored_file = restore(sqlite_db)
    running = game_ids(stored_file, "playing")["rummy"]
    for arguments, words in [
        ([], "either a game or --player"),
        ([running], "no result yet"),
        ([10**30], "no game"),
        (["--player=Nobody"], "Nobody"),
        ([running, "--reason", "x" * 201], "at most 200"),
    ]:
        assert words in error_of("annul", *arguments, "--db", stored_file)


@pytest.mark.parametrize("few", [2000, 0], ids=["thread", "process"])
def test_a_server_finishes_what_a_command_began(serve, sqlite_db, monkeypatch, few):
    monkeypatch.setattr(rerating, "_FEW_GAMES", few)
    site = serve(sqlite_db, {"workers.processes": "1"}, web=True)
    add_results(site.service.context.database, "othello", *[{"cheat": 1, "puppet": 0}] * 60)
    site.stop()
    with open_existing(sqlite_db) as database:
        database.write(lambda db: annul_player(db, player_id(db, "cheat"), BY))
    assert "Not checked" in run("verify", "--db", sqlite_db).out
    site.start()

    def is_done():
        site.jump(10)
        return not sql(sqlite_db, "SELECT * FROM reratings") and not sql(
            sqlite_db, "SELECT * FROM standings"
        )

    eventually(is_done)
    assert run("verify", "--db", sqlite_db).out == "60 games, 300 events: no problems.\n"


def test_the_players_are_told_once_and_a_lost_annulment_is_found(serve, sqlite_db):
    site = serve(sqlite_db, web=True)
    ann, bob = Program(site, "Ann"), Program(site, "Bob")
    for _ in range(2):
        resign(game := after_moves(2, ann, bob), bob)
    run("annul", "--player=Ann", "--db", sqlite_db)
    run("annul", game, "--undo", "--db", sqlite_db)

    def notes(player):
        return sorted(re.findall(r"A moderator has ([^.]*)", player.get("/me").text))

    assert notes(ann) == ["annulled 2 of your games", "reinstated this game"]
    assert notes(bob) == ["annulled your rated games with Ann", "reinstated this game"]
    sql(sqlite_db, "DELETE FROM annulments WHERE game_id = :game AND version = 1", game=game)
    assert f"annulments of game {game}: event 1 is missing or damaged" in problems_in(sqlite_db)
