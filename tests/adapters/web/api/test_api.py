import re
import threading
from html import unescape

import pytest

from service.history._games import list_games
from service.kernel._databases._database import Database
from service.kernel._query_runner import LATE_PROBES
from tests.adapters.web.browser import Browser
from tests.adapters.web.program import Program
from tests.clients.othello import WIPE_OUT, Othello, pair, play
from tests.harness.history import play_every_game
from tests.harness.servers import ROOT
from tests.harness.stored import sql
from tests.harness.waiting import PATIENCE, eventually


def finish_a_game(server, users):
    black, white = pair(server, users=users)
    play(black, white, WIPE_OUT)
    return black.game


def all_pages(server, path, key, **parameters):
    rows, cursor = [], ""
    while cursor is not None:
        page = server.api(path, limit=2, cursor=cursor, **parameters)
        rows, cursor = rows + page[key], page["next"]
    return rows


def test_every_kind_of_game_has_its_history_and_pages(site_on_each):
    site = site_on_each
    for kind, listed in play_every_game(site).items():
        game = site.api(f"games/{listed['id']}")
        events = site.api(f"games/{game['id']}/events")["events"]
        assert {key: game[key] for key in listed} == listed
        assert [event["version"] for event in events] == list(range(1, game["version"] + 1))
        assert all(event["text"].endswith(".") for event in events)
        assert site.api(f"games/{game['id']}", version=0)["state"] != game["state"]
        (fifth,) = site.api(f"games/{game['id']}/events", after=4, limit=1, states=True)["events"]
        assert fifth["state"] == site.api(f"games/{game['id']}", version=5)["state"]
        best = site.api(f"scoreboards/{kind}")["entries"][0]
        assert (best["rank"], best["games"]) == (1, 1)
        assert best["player_id"] in [each["id"] for each in game["players"] if each["rank"] == 1]
        player = f"/players/{best['player_id']}"
        # The page leaves out a Mastermind run without a win.
        board = [f"/scoreboards/{kind}"] if kind != "mastermind" or best["wins"] else []
        for path in ("/", "/games", f"/games/{game['id']}", *board, player):
            assert best["player"] in unescape(site.get(path).text), path


def test_games_are_listed_newest_first_by_filter_and_page(site_on_each):
    site = site_on_each
    done = [finish_a_game(site, (1, number)) for number in range(2, 7)][::-1]
    running = pair(site, users=(8, 9))[0].game

    def ids(**filters):
        return [game["id"] for game in all_pages(site, "games", "games", **filters)]

    middle = site.api(f"games/{done[2]}")
    host, seat_request = middle["players"]
    assert ids() == ids(kind="othello", status="", player="") == [running, *done]
    assert ids(status="playing") == [running]
    assert ids(kind="rummy") == ids(player="nobody") == []
    assert ids(player=host["id"]) == done
    assert ids(player=seat_request["name"], status="finished") == [done[2]]
    assert ids(since=middle["opened_at"]) == [running, *done[:3]]
    assert ids(until=middle["opened_at"]) == done[3:]


def test_a_scoreboard_and_a_profile_agree(site_on_each):
    site = site_on_each
    for number in range(2, 7):
        finish_a_game(site, (number, 1))
    waiting = Othello(site, 1).join(0)
    entries = all_pages(site, "scoreboards/othello", "entries")
    assert [entry["rank"] for entry in entries] == [1, 2, 3, 4, 5, 6]
    assert [(e["wins"], e["losses"], e["draws"]) for e in entries] == [(5, 0, 0)] + [(0, 1, 0)] * 5
    profile = site.api(f"players/{entries[0]['player_id']}")
    (record,) = profile["records"]
    ratings = [point["rating"] for point in record["rating_history"]]
    assert ratings == sorted(set(ratings)) and len(ratings) == 5
    assert ratings[-1] == record["rating"] == entries[0]["rating"]
    assert [game["id"] for game in profile["games_to_resume"]] == [waiting]
    assert "<polyline" in site.get(f"/players/{profile['id']}").text


def test_players_are_found_by_the_start_of_their_name(site_on_each):
    for name in ("Zoë", "zoe", "ZOOM", "Zap", "100%", "a_b"):
        Browser(site_on_each, name)

    def found(name):
        return [each["name"] for each in all_pages(site_on_each, "players", "players", name=name)]

    assert found("zo") == ["zoe", "ZOOM", "Zoë"]
    assert found("ZOE\u0308") == ["Zoë"]
    assert found("%") == found("_") == found("' OR 1=1 --") == []


def test_a_bad_parameter_is_named(site_on_each):
    game = finish_a_game(site_on_each, (1, 2))
    for path, parameter, values in [
        ("games", "kind", ["chess", "\0"]),
        ("games", "status", ["won"]),
        ("games", "since", ["yesterday", "2026-13-01"]),
        ("games", "until", ["99999-01-01"]),
        ("games", "limit", [0, -1, 1001, "x", 10**30]),
        ("games", "cursor", ["x", "W10", "é", "WzFlMzAsMV0"]),
        ("games", "knd", ["othello"]),
        (f"games/{game}", "version", [-1, 15, "1.5", 10**30]),
        (f"games/{game}/events", "after", [-1]),
        (f"games/{game}/events", "limit", [0, 10_001]),
        ("scoreboards/othello", "cursor", ["WzEsMl0"]),
        ("scoreboards/mastermind", "cursor", ["WzEsMl0"]),
        ("players", "name", ["x" * 33, "\0"]),
    ]:
        for value in values:
            response = site_on_each.get(f"/api/v1/{path}", params={parameter: value})
            assert (response.status_code, response.json()["parameter"]) == (422, parameter), value
            assert parameter in response.json()["error"]
    assert site_on_each.get("/api/v1/games/abc").json()["parameter"] == "id"
    for path in ("games/1", f"games/{10**30}", "games/-1/events", "players/1", "scoreboards/go"):
        assert site_on_each.get(f"/api/v1/{path}").status_code == 404
        assert site_on_each.get(f"/{path}").status_code == 404


def test_only_a_game_that_is_over_can_be_downloaded(site):
    running, over = pair(site, users=(3, 4))[0].game, finish_a_game(site, (1, 2))
    assert site.get(f"/api/v1/games/{running}/download").status_code == 404
    assert "e6f4e3f6g5d6e7f5c5" in site.get(f"/api/v1/games/{over}/download").text.lower()


def test_openapi_and_the_manual_both_name_each_route(site):
    paths = site.get("/openapi.json").json()["paths"]
    manual = "".join(page.read_text() for page in ROOT.glob("docs/**/*.md"))
    routes = [path.removeprefix("/api/v1") for path in paths]
    assert [
        r for r in routes if not re.search(re.sub(r"{\w+}", r"{\\w+}", r) + "[`?]", manual)
    ] == []
    assert {"/healthz", "/readyz"} < set(paths)


@pytest.mark.parametrize(
    "data",
    [
        "{",
        '{"seat":1,"square":4294967296,"flipped":[],"next":0}',
        '{"seat":1,"square":1,"flipped":[4294967296],"next":0}',
        '{"seat":1,"square":44,"flipped":[],"next":1,"x":0}',
    ],
)
def test_a_damaged_game_spoils_no_other_answer(site, data):
    damaged, whole = finish_a_game(site, (1, 2)), finish_a_game(site, (3, 4))
    where = "WHERE game_id = :id AND version = 6"
    sql(site.db, f"UPDATE events SET data = :data {where}", id=damaged, data=data)
    assert site.get(f"/api/v1/games/{damaged}").json()["error"] == "this game's record is damaged"
    assert site.api(f"games/{whole}")["status"] == "finished"
    assert len(site.api("games")["games"]) == 2


def test_an_event_of_a_seat_that_is_not_there_counts_as_damage(site):
    game = finish_a_game(site, (1, 2))
    sql(site.db, "UPDATE events SET type = 'unseated', data = :d WHERE version = 6", d='{"seat":9}')
    response = site.get(f"/api/v1/games/{game}/events")
    assert response.json()["error"] == "this game's record is damaged"


def test_slow_queries_do_not_hold_up_play(site, monkeypatch):
    stuck, released, run = [], threading.Event(), Database.read

    def read(database, work):
        if list_games in getattr(work, "args", ()):
            stuck.append(work)
            released.wait(PATIENCE)
        return run(database, work)

    monkeypatch.setattr(Database, "read", read)
    askers = [threading.Thread(target=site.api, args=["games"]) for _ in range(6)]
    for asker in askers:
        asker.start()
    eventually(lambda: len(stuck) == 3)
    game = finish_a_game(site, (1, 2))
    assert all(asker.is_alive() for asker in askers)
    released.set()
    for asker in askers:
        asker.join()
    assert site.api(f"games/{game}")["status"] == "finished"


@pytest.mark.parametrize("path", ["/", "/play", "/api/v1/games", "/static/site.css", "/nowhere"])
def test_every_answer_has_a_strict_policy(site, path):
    headers = site.get(path).headers
    assert headers["content-security-policy"].startswith("default-src 'none'")
    assert "unsafe" not in headers["content-security-policy"]
    assert headers["x-content-type-options"] == "nosniff"


def test_a_server_that_is_behind_refuses_history_and_still_takes_moves(site, monkeypatch):
    ada = Program(site, "Ada")
    table = ada.post("/games", kind="othello", against="computer", colour="black").json()
    with monkeypatch.context() as patch:
        patch.setattr("service.kernel._query_runner.LATE_SECONDS", -60)
        for _ in range(LATE_PROBES):
            site.jump(1)
        for refused in ada.get("/games"), site.get("/games"):
            assert (refused.status_code, refused.headers["retry-after"]) == (503, "5")
        move = {"move": table["legal"][0], "seen": table["version"]}
        assert ada.post(f"/games/{table['game']}/moves", **move).is_success
    site.jump(1)
    assert ada.get("/games").is_success
