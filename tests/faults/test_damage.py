"""One corrupt event takes out its own game only."""

import pytest

from tests.clients import othello
from tests.clients.mastermind import Mastermind, words
from tests.clients.othello import Othello
from tests.fixtures.stored_games import KINDS, game_ids, play_to_the_end, restore
from tests.harness.commands import answer, error_of, problems_in, run
from tests.harness.snapshots import contents
from tests.harness.stored import sql

DAMAGE = {
    "gap": "DELETE FROM events",
    "torn": "UPDATE events SET data = substr(data, 1, 9)",
    "type": "UPDATE events SET type = 'nonsense'",
    "fields": "UPDATE events SET data = '{}'",
    "revision": "UPDATE events SET revision = 0",
}


def corrupt(db, game, damage):
    """The last event but one."""
    ((version,),) = sql(db, f"SELECT max(version) - 1 FROM events WHERE game_id = {game}")
    sql(db, f"{damage} WHERE game_id = {game} AND version = {version}")
    return f"game {game}: event {version} is"


def check_that_only_it_is_lost(server, game, named, kinds):
    db = server.db
    assert named in error_of("show", game, "--db", db)
    assert game in [each["id"] for each in answer("games", "--db", db)["games"]]
    play_to_the_end(server, kinds)
    run("abandon", game, "--db", db)
    server.stop()
    (problem,) = problems_in(db)
    assert problem.startswith(named)
    live = contents(db)
    run("rebuild", "--db", db)
    assert contents(db) == live


def test_the_players_of_a_damaged_game_can_play_others(serve, db, logged):
    running = game_ids(restore(db), "playing")
    named = corrupt(db, running["othello"], DAMAGE["torn"])
    corrupt(db, running["mastermind"], DAMAGE["gap"])
    server = serve(db)
    assert Othello(server, 1001).ask(othello.join(running["othello"]))[0] == othello.INVALID
    othello.play(*othello.pair(server, users=(1001, 1002)), othello.WIPE_OUT)
    assert Mastermind(server, source="127.0.0.2").ask(b"OK") == words(204)
    assert any(entry.get("reason", "").startswith(named) for entry in logged)


@pytest.mark.parametrize(("kind", "damage"), list(zip(KINDS, DAMAGE, strict=True)))
def test_the_other_games_go_on(serve, db, long, kind, damage):
    game = game_ids(restore(db), "playing")[kind]
    named = corrupt(db, game, DAMAGE[damage])
    server = serve(db)

    async def load():
        return await server.service.lobby.join(kind, game, None, None)

    assert "damaged" in server.run(load).reason
    others = [other for other in KINDS if other != kind]
    check_that_only_it_is_lost(server, game, named, others if long else others[:1])


@pytest.mark.parametrize("data", ["CAST(x'7b22ff736563726574' AS TEXT)", "zeroblob(40)", "7"])
def test_bytes_that_only_sqlite_can_hold(serve, sqlite_db, logged, data):
    game = game_ids(restore(sqlite_db), "playing")["othello"]
    named = corrupt(sqlite_db, game, f"UPDATE events SET data = {data}")
    server = serve(sqlite_db)
    assert Othello(server, 1001).ask(othello.join(game))[0] == othello.INVALID
    check_that_only_it_is_lost(server, game, named, ["mastermind"])
    assert "secret" not in repr(logged)
