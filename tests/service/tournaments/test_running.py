"""Tournaments on a real server, held and played over the HTTP API."""

import csv
from datetime import UTC, datetime, timedelta

import pytest

from tests.adapters.web.events import Events
from tests.adapters.web.program import Program
from tests.harness.club import Club, ok
from tests.harness.commands import is_sound, run
from tests.harness.stored import sql, statuses
from tests.harness.waiting import eventually

MINUTE, DAY = 60, 86400


def is_over(tournament):
    return tournament["status"] in ("finished", "cancelled")


def notes(club):
    found = dict(sql(club.server.db, "SELECT player_id, text FROM notes WHERE game_id IS NULL"))
    return [found.get(player.id) for player in club.players]


def test_a_double_round_robin_is_played_out_across_two_servers(serve, db):
    first = serve(db, web=True)
    club = Club(first, 3, games=2, rated=False)
    (round,) = club.start()["rounds"]
    assert [len(each["games"]) for each in round["pairings"]] == [1, 0]
    club.move_to(serve(db, web=True) if "://" in db else first)
    ended = club.play_out()
    assert [(each["rank"], each["points"]) for each in ended["standings"]] == [
        (1, 4),
        (2, 2),
        (3, 0),
    ]
    games = {game["id"]: game for game in first.api("games", tournament=club.id)["games"]}
    pairings = [each for round in ended["rounds"] for each in round["pairings"] if each["games"]]
    assert set(games) == {game for each in pairings for game in each["games"]} and len(games) == 6
    for each in pairings:
        seated = [[player["id"] for player in games[game]["players"]] for game in each["games"]]
        assert seated == [each["players"], each["players"][::-1]]
    assert {(game["tournament"], game["casual"]) for game in games.values()} == {(club.id, True)}
    (listed,) = first.api("tournaments", player=club.players[1].id)["tournaments"]
    assert (listed["name"], listed["status"], listed["rank"]) == ("Winter Open", "finished", 2)
    assert notes(club)[0] == "A tournament has finished, with you in place 1 of 3."
    assert is_sound(db)


@pytest.mark.parametrize("kind", ["rummy", "goofspiel"])
def test_any_game_for_two_can_be_played(serve, sqlite_db, with_goofspiel, kind):
    options = {"target": 50} if kind == "rummy" else {}
    server = serve(sqlite_db, games=with_goofspiel, web=True)
    club = Club(server, 2, "knockout", kind=kind, clock="1d/turn", options=options)
    assert options.items() <= club.start()["options"].items()
    (game,) = club.running()[0]["games"]
    assert any(ok(player.get(f"/games/{game}/seat"))["legal"] for player in club.players)
    assert club.play_out()["standings"][0]["id"] == club.players[0].id


def test_each_round_comes_in_the_stream_and_waits_in_the_inbox(site):
    club = Club(site, 2, games=2)
    streams = [Events(player) for player in club.players]
    club.start()
    for _ in range(2):
        (pairing,) = club.running()
        for stream in streams:
            started = next(e for e in iter(stream.next, None) if e["type"] == "game.started")
            assert started["game"]["id"] == pairing["running"]
        waiting = [each for p in club.players for each in ok(p.get("/me"))["inbox"]["waiting"]]
        assert [each["game"]["tournament"] for each in waiting] == [club.id]
        seat = ok(club.players[0].get(f"/games/{pairing['running']}/seat"))
        assert sorted(round(each / MINUTE) for each in seat["clock"]["remaining"].values()) == [
            5,
            20,
        ]
        club.lose(pairing)


def test_a_knockout_is_seeded_by_rating(site):
    club = Club(site, 3, "knockout")
    game = ok(club.players[2].post("/games", kind="othello", against="friend"))["game"]
    ok(club.players[1].post(f"/games/{game}/seat"))
    for player in (club.players[1], club.players[2]):
        at = ok(player.get(f"/games/{game}/seat"))
        ok(player.post(f"/games/{game}/moves", move=at["legal"][0], seen=at["version"]))
    ok(club.players[1].post(f"/games/{game}/resign"))
    assert club.start()["rounds"][0]["pairings"][0]["players"] == [club.players[2].id]
    assert notes(club) == [None, None, "You have a bye in round 1 of a tournament."]


def test_a_swiss_ends_when_nobody_shows_up(site):
    club = Club(site, 4, "swiss", rounds=7, show_up="2m")
    assert "only 3 rounds" in club.start()["note"]
    for _ in range(3):
        site.jump(2 * MINUTE + 1)
    ended = club.once(is_over)
    results = {r for round in ended["rounds"] for p in round["pairings"] for r in p["results"]}
    assert results <= {"first_absent", "second_absent"}
    assert "absent" in [each["left"] for each in ended["standings"]]
    assert "playing" not in statuses(site.db)


def test_where_both_move_at_once_both_can_be_absent(serve, sqlite_db, with_goofspiel):
    server = serve(sqlite_db, games=with_goofspiel, web=True)
    club = Club(server, 2, "knockout", kind="goofspiel", show_up=60)
    club.start()
    for _ in range(2):
        server.jump(MINUTE + 1)
    assert club.once(is_over)["rounds"][0]["pairings"][0]["results"][:2] == ["both_absent"] * 2


def test_a_swiss_ends_when_everyone_withdraws_and_its_last_game_counts(site):
    club = Club(site, 2, "swiss")
    club.start()
    for player in club.players * 2:
        player.http.delete(f"{club.path}/entry")
    club.once(is_over)
    club.lose(club.running()[0])
    assert club.points() == [1, 0]


def test_a_late_entrant_joins_the_next_round_of_a_swiss(site):
    club = Club(site, 3, "swiss", rounds=2)
    club.start()
    club.players.append(Program(site, "Late"))
    assert ok(club.players[-1].post(f"{club.path}/entry"))["players"] == 4
    assert [len(each["players"]) for each in club.play_out()["rounds"][1]["pairings"]] == [2, 2]
    rows = list(csv.DictReader(site.get(f"/api/v1{club.path}/standings.csv").text.splitlines()))
    assert [float(row["points"]) for row in rows] == sorted(club.points(), reverse=True)
    assert site.get(f"/api/v1{club.path}/report.trf").text.count("\r\n001 ") == 4


def test_it_starts_on_time_even_after_downtime_or_is_cancelled(site):
    soon = (datetime.now(UTC) + timedelta(hours=1)).isoformat()
    timed, lonely = Club(site, 2, starts_at=soon), Club(site, 1, prefix="Lone", starts_at=soon)
    forgotten = Club(site, 2, prefix="Idle")
    site.restart(down_for=DAY)
    for club in (timed, lonely, forgotten):
        club.move_to(site)
    timed.once(lambda tournament: tournament["rounds"])
    assert "too few players" in lonely.once(is_over)["note"]
    assert forgotten.read()["status"] == "open"
    site.jump(30 * DAY)
    assert "not started within 30 days" in forgotten.once(is_over)["note"]
    assert [each["id"] for each in site.api("tournaments")["tournaments"]] == [timed.id]


def test_the_organiser_alone_removes_rules_and_cancels(site):
    club = Club(site, 4)
    organiser, (ann, *_, dan) = club.organiser, club.players
    ruling = {"round": 1, "board": 2, "result": "drawn"}
    wishes = [
        lambda who: who.post(f"{club.path}/start"),
        lambda who: who.http.delete(f"{club.path}/players/{dan.id}"),
        lambda who: who.post(f"{club.path}/results", **ruling),
    ]
    for wish in wishes:
        assert [wish(who).status_code for who in (ann, organiser, organiser)] == [403, 200, 200]
    eventually(lambda: sorted(statuses(site.db)) == ["abandoned", "playing"])
    assert "removed you" in dan.post(f"{club.path}/entry").json()["error"]
    club.lose(club.running()[0])
    club.once(lambda tournament: tournament["round"] == 2)
    assert sorted(club.points()) == [0, 0.5, 1, 1.5]
    assert ann.post(f"{club.path}/cancel").status_code == 403
    assert ok(organiser.post(f"{club.path}/cancel"))["status"] == "cancelled"
    eventually(lambda: "playing" not in statuses(site.db))
    assert notes(club)[0] == "A tournament has been cancelled."
    assert not sql(site.db, "SELECT action FROM audit_log")


def test_a_private_one_is_unlisted_and_entered_by_its_invitation(site):
    club, stranger = Club(site, 1, private=True), Program(site, "Stranger")
    assert site.api("tournaments")["tournaments"] == []
    assert site.api(club.path[1:])["invitation"] is None
    for guess in ("", "wrong", "é"):
        assert stranger.post(f"{club.path}/entry?invitation={guess}").status_code == 403
    ok(club.players[0].http.delete(f"{club.path}/entry"))
    ok(club.players[0].post(f"{club.path}/entry"))


def test_an_annulled_game_corrects_the_standings_with_no_server_running(site):
    club = Club(site, 2)
    club.start()
    (game,) = club.play_out()["rounds"][0]["pairings"][0]["games"]
    site.stop()
    for flags, ranks in ([], [1, 1]), (["--undo"], [1, 2]):
        run("annul", game, *flags, "--db", site.db)
        assert sql(site.db, "SELECT rank FROM entrants ORDER BY rank") == [(r,) for r in ranks]
        assert is_sound(site.db)


def test_what_cannot_be_held_is_refused_with_the_reason(serve, sqlite_db):
    ada = Program(serve(sqlite_db, {"limits.tournaments": 1}, web=True), "Ada")
    good = {"name": "Open", "kind": "othello", "format": "swiss", "clock": "5m+3s"}
    for change, reason in [
        ({"name": " \u200b"}, "name has"),
        ({"name": "x" * 61}, "name has"),
        ({"kind": "mastermind"}, "not a game for two"),
        ({"kind": "chess"}, "one of"),
        ({"format": "arena"}, "format is"),
        ({"clock": "none"}, "needs a clock"),
        ({"rounds": 31}, "1 to 30 rounds"),
        ({"format": "knockout", "rounds": 3}, "Only a Swiss"),
        ({"games": 0}, "1 to 100 games"),
        ({"options": {"points": 3}}, "Not understood"),
        ({"kind": "backgammon", "options": {"points": -1}}, "point"),
        ({"show_up": 0}, "show up"),
        ({"show_up": "soon"}, "show up"),
        ({"starts_at": "2001-01-01"}, "past"),
        ({"starts_at": "9999-12-31T23:59-20:00"}, "within a year"),
        ({"starts_at": "tomorrow"}, "start is a time"),
    ]:
        response = ada.post("/tournaments", **good | change)
        assert (response.status_code, reason in response.text) == (422, True), response.text
    twice = [
        ada.http.post("/tournaments", json=good, headers={"idempotency-key": "k"}) for _ in "12"
    ]
    (path,) = {f"/tournaments/{ok(response)['id']}" for response in twice}
    assert ada.post("/tournaments", **good).status_code == 429
    assert "two players" in ada.post(f"{path}/start").text
    for missing in (7, -1, 10**30):
        assert ada.get(f"/tournaments/{missing}").status_code == 404
        assert ada.post(f"/tournaments/{missing}/entry").status_code == 404
    for _ in range(10):
        ok(ada.post(f"{path}/entry")), ok(ada.http.delete(f"{path}/entry"))
    assert "10 times" in ada.post(f"{path}/entry").text
