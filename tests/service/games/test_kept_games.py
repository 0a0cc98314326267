"""A game that is played by requests stays in memory between them, and is never shown stale."""

import pytest

from engines.rummy import RUMMY
from engines.table import Seated
from service.games import _updates as updates
from service.games._registry import KEPT_SECONDS
from service.kernel import open_existing
from tests.adapters.web.program import Program
from tests.harness.commands import run
from tests.harness.long_games import rummy_of_length, sign_in_as, store_matches
from tests.harness.stored import sql


def opened_by(ada):
    game = ada.post("/games", kind="othello", against="friend", clock="none").json()["game"]
    assert ada.get(f"/games/{game}/seat").is_success
    return game


def test_they_stay_within_the_budget_and_for_a_while(serve, sqlite_db):
    site = serve(sqlite_db, {"limits.idle_games": 2}, web=True)
    ada, tables = Program(site, "Ada"), site.service.tables
    first, second = opened_by(ada), opened_by(ada)
    ada.get(f"/games/{first}/seat")
    third = opened_by(ada)
    assert {table.journal.game_id for table in tables} == {first, third}
    assert ada.get(f"/games/{second}/seat").is_success
    site.jump(2 * KEPT_SECONDS)
    assert not len(tables)


def test_what_a_command_has_done_is_seen_at_once(serve, db):
    ada = Program(site := serve(db, web=True), "Ada")
    game = opened_by(ada)
    with site.time_stopped():
        run("abandon", game, "--db", db)
        assert ada.get(f"/games/{game}/seat").json()["status"] == "abandoned"
        run("erase", "Ada", "--db", db)
        assert ada.get("/me" if "://" in db else f"/games/{game}/seat").status_code == 401


def test_another_server_s_move_is_seen_though_its_notice_is_lost(serve, postgres_db):
    here, there = serve(postgres_db, web=True), serve(postgres_db, web=True)
    here.service.context.coordination.on_news = lambda games: None
    ada, bob = Program(here, "Ada"), Program(there, "Bob")
    game = opened_by(ada)
    with here.time_stopped():
        table = bob.post(f"/games/{game}/seat").json()
        moved = bob.post(f"/games/{game}/moves", move=table["legal"][0], seen=table["version"])
        assert ada.get(f"/games/{game}/seat").json()["version"] == moved.json()["version"]


@pytest.mark.parametrize("processes", [0, 1])
def test_a_long_game_is_replayed_elsewhere_to_the_same_state(serve, db, monkeypatch, processes):
    match = rummy_of_length(300)
    store_matches(db, {11: match, 12: match})
    sql(db, "UPDATE events SET data = '{}' WHERE game_id = 12 AND version = 150")
    monkeypatch.setattr(updates, "LONG_GAME", 200)
    monkeypatch.setattr("service.games._game.LONG_GAME", 200)
    site = serve(db, {"workers.processes": processes}, web=True)
    with open_existing(db) as database:
        player = next(each.player for each in match.events if isinstance(each, Seated))
        ada = Program(site).using(sign_in_as(database, player))
    table = ada.get("/games/11/seat").json()
    assert table["version"] == len(match.events) and len(table["names"]) == 2
    assert site.service.tables.loaded(RUMMY.kind, 11).journal.game == match.game
    assert len(site.service.query_runner.workers._processes) == processes
    assert ada.get("/games/12/seat").status_code == 500
    assert ada.post("/games/11/resign").json()["status"] == "finished"


def test_a_move_is_judged_by_the_log_and_not_by_memory(serve, postgres_db):
    here, there = serve(postgres_db, web=True), serve(postgres_db, web=True)
    coordination = here.service.context.coordination
    coordination.on_news = coordination.on_notice = lambda news: None
    ada, bob = Program(here, "Ada"), Program(there, "Bob")
    moves = f"/games/{(game := opened_by(ada))}/moves"
    seen = bob.post(f"/games/{game}/seat").json()["version"]
    ada.get(f"/games/{game}/seat")

    def place(player, square, later):
        move = {"type": "place_disc", "square": square}
        return player.post(moves, move=move, seen=seen + later).status_code

    with here.time_stopped():
        assert [place(bob, 44, 0), place(ada, 29, 0), place(ada, 29, 1)] == [200, 409, 200]
        assert place(bob, 20, 2) == 200
        sql(postgres_db, f"DELETE FROM credentials WHERE player_id = {ada.id}")
        assert place(ada, 45, 3) == 401
