"""Tournaments outlast backups, exports, rebuilds, erasures and damage, and have commands."""

import pytest

from tests.adapters.web.program import Program
from tests.harness.club import Club
from tests.harness.commands import answer, error_of, is_sound, problems_in, run
from tests.harness.stored import sql
from tests.harness.waiting import eventually


@pytest.mark.parametrize(
    ("save", "load"),
    [pytest.param("backup", "restore", marks=pytest.mark.long_only), ("export", "import")],
)
def test_a_copy_made_in_mid_round_is_played_out(site, serve, tmp_path, save, load):
    club = Club(site, 4, "swiss", rounds=3, private=True)
    club.start()
    club.lose(club.running()[0])
    before, file, copy = club.read(), tmp_path / "saved", str(tmp_path / "copy.db")
    run(save, file, "--db", site.db)
    run(load, file, "--db", copy)
    run("rebuild", "--db", copy)
    club.move_to(serve(copy, web=True))
    assert club.read() == before
    club.play_out()
    assert club.points() == [3, 2, 1, 0]
    assert is_sound(copy)


def test_it_goes_on_after_a_player_and_its_organiser_are_erased(site):
    club, unstarted = Club(site, 3), Club(site, 1, prefix="Other")
    club.start()
    for erased in (club.players[1], club.organiser, unstarted.organiser):
        run("erase", erased.id, "--db", site.db)
    club.organiser, unstarted.organiser = club.players[0], unstarted.players[0]
    club.once(lambda tournament: tournament["round"] > 1)
    ended = club.play_out()
    assert club.points() == [2, 0, 1]
    assert not {"Winter Open", "Player B", "Player in charge"} & set(str(ended).split("'"))
    assert unstarted.read()["status"] == "cancelled"
    assert is_sound(site.db)


def test_damage_is_named_and_stays_with_its_tournament(site, tmp_path):
    club = Club(site, 2)
    club.start()
    site.stop()
    sql(site.db, "UPDATE tournament_events SET data = '{}' WHERE version >= 5")
    assert f"tournament_events {club.id}: event 5 is damaged" in problems_in(site.db)
    assert "damaged" in error_of("tournament", "show", club.id, "--db", site.db)
    run("export", saved := tmp_path / "saved.jsonl", "--db", site.db)
    assert "event 5 is damaged" in error_of("import", saved, "--db", tmp_path / "copy.db")
    run("erase", club.players[0].id, "--db", site.db)
    run("rebuild", "--db", site.db)


def test_the_command_line_makes_starts_and_shows_one(site):
    def tournament(*arguments):
        return run("tournament", *arguments, "--db", site.db).out

    _, bob, _ = (Program(site, name) for name in ("Ann", "=Bob", "Cy"))
    plan = [
        "--kind",
        "backgammon",
        "--format",
        "swiss",
        "--clock",
        "5m+3s",
        "--option",
        "points=1",
        "--private",
    ]
    made = answer("tournament", "create", "Class cup", *plan, "--db", site.db)
    id = made["id"]
    assert (made["options"]["points"], len(made["invitation"])) == (1, 16)
    assert "Nobody" in error_of("tournament", "enter", id, "Ann", "Nobody", "--db", site.db)
    assert "Nobody has entered" in tournament("show", id)
    assert "3 players" in tournament("enter", id, "Ann", bob.id, "Cy")
    tournament("remove", id, "Cy")
    assert tournament("start", id, "--reason", "Week 3") == "Started: 2 players, 1 round.\n"
    (game,) = eventually(lambda: site.api(f"tournaments/{id}")["rounds"])[0]["pairings"][0]["games"]
    assert str(game) in tournament("show", id)
    tournament("result", id, 1, 1, "drawn")
    eventually(lambda: site.api(f"games/{game}")["status"] == "abandoned")
    assert ",'=Bob,0.5," in tournament("show", id, "--csv")
    assert tournament("show", id, "--trf").startswith("012 Class cup")
    assert "Class cup" in tournament("list")
    assert "is over" in error_of("tournament", "cancel", id, "--db", site.db)
    assert ("start tournament", "Week 3") in sql(site.db, "SELECT action, reason FROM audit_log")


@pytest.mark.parametrize(("flags", "left"), [([], None), (["--resign"], "withdrew")])
def test_a_suspended_player_leaves_it_if_it_is_open_or_they_are_made_to_resign(site, flags, left):
    club, unstarted = Club(site, 4), Club(site, 0, prefix="Other")
    culprit = club.players[0]
    culprit.post(f"{unstarted.path}/entry")
    club.start()
    club.once(lambda _: len(club.running()) == 2)
    run("suspend", culprit.id, *flags, "--db", site.db)
    assert unstarted.read()["standings"] == []
    assert [e["left"] for e in club.read()["standings"] if e["id"] == culprit.id] == [left]
    assert "suspended" in error_of("tournament", "enter", unstarted.id, culprit.id, "--db", site.db)
    if left:
        club.once(lambda _: all(culprit.id not in each["players"] for each in club.running()))
        club.play_out()
        assert len(sql(site.db, f"SELECT seat FROM seats WHERE player_id = {culprit.id}")) == 1


def test_an_organiser_cannot_call_off_their_own_rated_game(site):
    club = Club(site, 3)
    club.organiser.post(f"{club.path}/entry")
    club.start()
    games = {club.organiser.id in each["players"]: each["running"] for each in club.running()}
    club.organiser.post(f"{club.path}/cancel")
    eventually(lambda: not sql(site.db, "SELECT 1 FROM jobs WHERE kind = 'tournament:othello'"))
    assert site.api(f"games/{games[False]}")["status"] == "abandoned"
    assert site.api(f"games/{games[True]}")["status"] == "playing"
