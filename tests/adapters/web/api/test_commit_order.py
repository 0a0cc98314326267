"""PostgreSQL commits two transactions in the opposite order to their inserts."""

import threading

from tests.clients.othello import WIPE_OUT, move, pair, play
from tests.harness.waiting import PATIENCE


def test_no_route_misses_a_game_that_committed_late(serve, postgres_db, monkeypatch):
    slow, quick = serve(postgres_db), serve(postgres_db, web=True)
    early, late = pair(slow, users=(1, 2)), pair(quick, users=(3, 4))
    play(*early, WIPE_OUT[:-1])
    database, inserted, may_commit = (
        slow.service.context.database,
        threading.Event(),
        threading.Event(),
    )
    insert_many = database.insert_many

    def insert_and_dawdle(connection, table, rows):
        insert_many(connection, table, rows)
        if rows:
            inserted.set()
            may_commit.wait(PATIENCE)

    def finished_according_to_every_route():
        games = quick.api("games", status="finished")["games"]
        ranked = {entry["player_id"] for entry in quick.api("scoreboards/othello")["entries"]}
        assert ranked == {player["id"] for game in games for player in game["players"]}
        for game in games:
            assert quick.api(f"games/{game['id']}/events")["events"][-1]["type"] == "finished"
            assert quick.api(f"games/{game['id']}")["result"] == game["result"]
            player = game["players"][0]["id"]
            assert quick.api(f"players/{player}")["records"][0]["games"] == 1
            assert f"/players/{player}" in quick.get("/scoreboards/othello").text
            for page in ("/", "/games?status=finished", f"/players/{player}"):
                assert game["result"]["text"] in quick.get(page).text
        return {game["id"] for game in games}

    monkeypatch.setattr(database, "insert_many", insert_and_dawdle)
    early[0].write(move(WIPE_OUT[-1]))
    assert inserted.wait(PATIENCE)
    play(*late, WIPE_OUT)
    assert finished_according_to_every_route() == {late[0].game}
    may_commit.set()
    early[0].next()
    assert finished_according_to_every_route() == {early[0].game, late[0].game}
