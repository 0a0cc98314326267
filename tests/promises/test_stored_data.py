"""Every later version must open the databases and exports of earlier ones, and play on."""

import json
from contextlib import closing

import pytest

from service.base import InUse
from service.kernel import connect, migrate_schema
from service.kernel._databases._postgres import LockSpace
from tests.adapters.web.browser import Browser
from tests.adapters.web.program import Program
from tests.clients.othello import Othello
from tests.fixtures.accounts import table_of
from tests.fixtures.stored_games import (
    DUMPS,
    FOLDER,
    KINDS,
    game_ids,
    load_as_released,
    play_to_the_end,
)
from tests.harness.commands import is_sound, run
from tests.harness.waiting import eventually


def each_file(folder, since="0.1.0"):
    files = sorted([*folder.glob("*.sql"), *folder.glob("*.jsonl")])
    files = [file for file in files if file.stem >= f"adjourn-{since}"]
    return pytest.mark.parametrize("stored", files, ids=lambda file: file.name)


def load(db, stored):
    """A dump is left for the server or `migrate` to upgrade where it lies."""
    if stored.suffix == ".sql":
        load_as_released(db, stored)
    else:
        run("import", stored, "--db", db)


def records_in(export):
    return [json.loads(line) for line in export.read_text(encoding="utf-8").splitlines()[1:-1]]


@each_file(FOLDER)
def test_stored_games_are_sound_and_can_be_finished(serve, db, stored):
    load(db, stored)
    server = serve(db)
    assert set(game_ids(db, "finished")) == set(game_ids(db, "playing")) == set(KINDS)
    assert is_sound(db)
    play_to_the_end(server)
    assert not game_ids(db, "playing")
    assert is_sound(db)


@pytest.mark.parametrize("dump", DUMPS, ids=lambda dump: dump.name)
def test_an_upgrade_loses_and_changes_no_record(db, dump, tmp_path):
    load(db, dump)
    run("migrate", "--db", db)
    run("export", export := tmp_path / "export.jsonl", "--db", db)
    today = records_in(export)
    for record in records_in(dump.with_suffix(".jsonl")):
        assert any(record.items() <= each.items() for each in today), record


@each_file(FOLDER / "browser")
def test_browsers_stay_signed_in_and_play_on(serve, db, stored):
    load(db, stored)
    known = json.loads(stored.with_suffix(".json").read_text(encoding="utf-8"))
    server = serve(db, web=True)
    cleo, dan = Browser(server), Browser(server)
    cleo.http.cookies.set("adjourn_session", known["players"]["Cleo"]["session"])
    code = known["players"]["Dän"]["recovery_code"]
    assert dan.post("/play/recover", code=code).status_code == 303
    assert Browser(server).post("/play", name="CLEO").status_code == 422

    cleo.sit("othello", known["against_the_computer"])
    cleo.play_until(lambda frame: frame["status"] == "finished")
    version = dan.sit("loveletter", known["love_letter"]).frame["version"]
    dan.play_until(lambda frame: frame["version"] > version + 3)
    cleo.socket.close()
    cleo.sit("othello", known["invitation"])
    while cleo.frame["status"] != "playing":
        cleo.next()
    assert sorted(cleo.frame["names"].values()) == ["Cleo", "Dän"]
    assert is_sound(db)


@each_file(FOLDER / "browser", since="0.2.0")
def test_keys_clocks_cubes_and_challenges_are_as_they_were_left(serve, db, stored):
    known = json.loads(stored.with_suffix(".json").read_text(encoding="utf-8"))
    load(db, stored)
    server = serve(db, web=True)
    cleo = Program(server).using(known["players"]["Cleo"]["session"])
    for control, game in known["clocks"].items():
        assert table_of(cleo, game)["clock"]["control"] == control
    exits = [seat["exit"] for seat in cleo.get(f"/games/{known['out_of_time']}").json()["players"]]
    assert sorted(exits, key=bool) == [None, "out_of_time"]
    assert "cube" in table_of(cleo, known["cube"])["state"]
    assert cleo.post(f"/games/{known['challenge']}/seat").is_success
    by_key = Othello(server, known["players"]["Cleo"]["othello_id"])
    assert by_key.join(known["clocks"]["5m+3s"]) == known["clocks"]["5m+3s"]


@each_file(FOLDER / "browser", since="0.2.0")
def test_a_challenge_from_before_offers_lapsed_lapses_too(serve, sqlite_db, stored):
    known = json.loads(stored.with_suffix(".json").read_text(encoding="utf-8"))
    load(sqlite_db, stored)
    cleo = Program(serve(sqlite_db, web=True)).using(known["players"]["Cleo"]["session"])
    offers = cleo.get("/me/offers").json()["offers"]
    assert [each["game"] for each in offers if each["lapses_at"]] == [known["challenge"]]


@each_file(FOLDER / "club")
def test_a_club_goes_on_where_it_was_left(serve, db, stored):
    known = json.loads(stored.with_suffix(".json").read_text(encoding="utf-8"))
    load(db, stored)
    server = serve(db, web=True)
    ada, bob, cheat = (Program(server).using(token) for token in known["tokens"].values())
    (line,) = bob.get(f"/games/{known['slow']}/chat").json()["lines"]
    assert line["text"] == "Back in a week"
    assert ada.get(f"/games/{known['annulled']}").json()["annulled"]
    assert "arranged games" in cheat.post("/me/key").json()["error"]
    entrants = {int(id): Program(server).using(token) for id, token in known["entrants"].items()}

    def is_over():
        tournament = ada.get(f"/tournaments/{known['tournament']}").json()
        for pairing in (each for round in tournament["rounds"] for each in round["pairings"]):
            if pairing["running"]:
                entrants[pairing["players"][0]].post(f"/games/{pairing['running']}/resign")
        return tournament["status"] == "finished" and tournament

    assert sum(each["points"] for each in eventually(is_over)["standings"]) == 6
    assert is_sound(db)


def test_an_upgrade_waits_for_the_servers_of_0_2_0_to_stop(postgres_db):
    load(postgres_db, FOLDER / "adjourn-0.2.0.sql")
    with closing(connect(postgres_db, create=False)) as database:
        with closing(database.connect()) as old_server:
            serving = "SELECT pg_advisory_lock_shared(%s::int, hashtext(''))"
            old_server.execute(serving, [int(LockSpace.SERVING)])
            with pytest.raises(InUse, match="stop it first"):
                migrate_schema(database)
            old_server.execute("SELECT pg_advisory_unlock_all()")
        assert migrate_schema(database) == "0006"
