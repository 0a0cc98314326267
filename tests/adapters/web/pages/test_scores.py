"""Scoreboards, profiles and searches, as the pages and the API give them."""

import re
import zoneinfo
from datetime import datetime, timedelta
from html import unescape

from service.base import time_zone
from tests.harness.results import add_results


def names_on(page):
    return re.findall(r"<bdi>(\w+)</bdi>", page)


def ids_by_name(site):
    return {player["name"]: player["id"] for player in site.api("players")["players"]}


def test_one_lucky_game_does_not_top_the_page(site):
    database = site.service.context.database
    add_results(database, "othello", *[{"steady": 1, "rival": 0}, {"rival": 1, "steady": 0}] * 3)
    add_results(database, "othello", {"lucky": 1, "rival": 0})
    best = site.api("scoreboards/Othello")["entries"][0]
    assert (best["player"], best["provisional"]) == ("lucky", True)
    page = site.get("/scoreboards/othello").text
    ranked, provisional = page.split("<h2>Provisional")
    assert (set(names_on(ranked)), names_on(provisional)) == ({"steady", "rival"}, ["lucky"])
    assert f"{best['display']}<abbr" in provisional and f"{best['rating']:.1f}<" not in page
    assert names_on(site.get("/scoreboards/othello?min_games=1").text)[-1] == "lucky"
    ids = ids_by_name(site)
    for rank, name in enumerate(names_on(ranked), 1):
        assert f">Rank {rank}<" in site.get(f"/players/{ids[name]}").text
        (record,) = site.api(f"players/{ids[name]}")["records"]
        assert (record["established_rank"], record["rank"]) == (rank, rank + 1)
    assert "Rank" not in site.get(f"/players/{ids['lucky']}").text
    assert len(site.api("scoreboards/othello", min_games=7)["entries"]) == 1


def test_periods_and_runs_without_a_win(site):
    database = site.service.context.database
    add_results(database, "mastermind", {"old": 9}, days_ago=9)
    add_results(database, "mastermind", {"new": 5}, {"loser": 0})
    assert len(site.api("scoreboards/mastermind")["entries"]) == 3
    assert names_on(site.get("/scoreboards/mastermind").text) == ["old", "new"]
    assert names_on(site.get("/scoreboards/mastermind?period=week").text) == ["new"]
    for name, value in [("period", "decade"), ("min_games", -1), ("min_games", 10**30)]:
        answer = site.get("/api/v1/scoreboards/rummy", params={name: value})
        assert (answer.status_code, answer.json()["parameter"]) == (422, name)


def test_a_profile_leads_to_the_games_between_two(site):
    (game,) = add_results(site.service.context.database, "rummy", {"ann": 1, "bob": 0})
    ann, bob = map(ids_by_name(site).get, ("ann", "bob"))
    profile, path = site.get(f"/players/{ann}").text, f"players/{ann}/versus/{bob}"
    assert all(
        words in profile for words in ("Rating 1586", "4 more games", "streak 1", "Best wins", path)
    )
    assert "1 won, 0 lost, 0 drawn" in site.get(f"/{path}?kind=Rummy 500").text
    found = site.api(path)
    assert site.api(path, kind="Rummy 500") == found
    assert site.api("games", kind="Rummy 500")["games"] == found["games"]
    assert f"games/{game}" in site.get("/games?kind=Rummy 500").text
    assert (found["wins"], found["games"]) == (1, site.api("games")["games"])
    assert site.get(f"/api/v1/players/{ann}/versus/{ann}").status_code == 422
    assert site.get(f"/api/v1/players/{ann}/versus/{10**30}").status_code == 404
    pasted = site.get("/games", params={"player": f"{site.url}/games/{game}"})
    assert pasted.headers["location"] == f"/games/{game}"
    pasted = site.get(f"/api/v1/games/{site.url}/games/{game}")
    assert pasted.headers["location"] == f"/api/v1/games/{game}"
    assert site.api("games", player=f"{site.url}/players/{bob}", kind="Rummy 500")["games"]


def test_a_range_of_no_time_is_explained(site):
    same = {"since": "2026-03-01", "until": "2026-03-01"}
    assert "until is not included" in site.api("games", **same)["note"]
    assert "later" in site.api("games", since="2026-03-02", until="2026-03-01")["note"]
    assert site.api("games") == {"games": [], "next": None}
    assert "choose the next day" in site.get("/games", params=same).text


def test_dates_are_searched_in_the_reader_s_zone(site):
    add_results(site.service.context.database, "rummy", {"ann": 1, "bob": 0})
    since = site.api("games")["games"][0]["opened_at"].removesuffix("Z")

    def found(zone):
        return bool(names_on(site.get("/games", params={"since": since, "zone": zone}).text))

    assert found("Asia/Tokyo") and not found("America/Lima")
    assert found("Nowhere/Land") and found("../x") and found("\0")


def test_a_zone_that_the_host_lacks_is_found_or_else_said(site, request):
    zoneinfo.reset_tzpath([])
    request.addfinalizer(zoneinfo.reset_tzpath)
    assert time_zone("Asia/Calcutta").utcoffset(datetime(2026, 1, 1)) == timedelta(hours=5.5)
    for zone in (
        "Asia/Calcutta",
        "",
        "Nowhere/Land",
        "Asia",
        "__init__/x",
        "zones",
        "x/" * 400 + "x",
    ):
        page = site.get("/games", params={"since": "2026-01-01", "zone": zone})
        assert page.status_code == 200
        assert ("searched in UTC" in page.text) == (zone not in ("Asia/Calcutta", ""))


def test_second_of_three_is_not_called_lost(site_on_each):
    results = [{"ann": 2, "bob": 1, "cy": 0}, {"ann": 1, "bob": 0}, {"bob": 1, "cy": 0}]
    add_results(site_on_each.service.context.database, "rummy", *results)
    pages = {
        n: site_on_each.get(f"/players/{id}").text for n, id in ids_by_name(site_on_each).items()
    }
    assert "1 won, 1 second, 1 lost," in pages["bob"] and "0 won, 2 lost," in pages["cy"]
    assert "Lost" not in site_on_each.get("/scoreboards/rummy").text


def test_provisional_ratings_go_on_to_further_pages(site):
    pairs = [{f"a{n}": 1, f"b{n}": 0} for n in range(11)]
    add_results(site.service.context.database, "othello", *pairs)
    first = site.get("/scoreboards/othello").text
    rest = site.get("/scoreboards/othello" + unescape(re.search(r'"next" href="(.*?)"', first)[1]))
    assert sorted(names_on(first) + names_on(rest.text)) == sorted(ids_by_name(site))


def test_the_start_of_a_name_finds_games_and_opponents(site):
    results = {"ann": 1, "bob": 0}, {"anna": 1, "bea": 0}
    first, second = add_results(site.service.context.database, "othello", *results)
    ids = ids_by_name(site)

    def games(typed):
        return list(map(int, re.findall(r'/games/(\d+)"', site.get(f"/games?player={typed}").text)))

    assert [games(typed) for typed in ("ann", "Bo", "be", "b", "z")] == [
        *([first], [first], [second], [], [])
    ]
    assert names_on(site.get("/games?player=b").text) == ["bea", "bob"]
    page = site.get(f"/players/{ids['ann']}/versus?name=an").text
    assert re.findall(r"/versus/(\d+)", page) == [str(ids["anna"])]


def test_the_chart_begins_before_the_first_game(site):
    add_results(site.service.context.database, "othello", {"ann": 1, "bob": 0})
    page = site.get(f"/players/{ids_by_name(site)['ann']}").text
    heights = re.findall(r",([\d.]+)", re.search(r'points="(.*?)"', page)[1])
    assert len(heights) == 2 and f'y="{heights[0]}">1500<' in page


def test_a_long_game_that_ends_last_heads_the_results_and_is_found_on_that_day(site):
    database = site.service.context.database
    add_results(database, "othello", *[{"ann": 1, "bob": 0}] * 10, days_ago=3)
    (long,) = add_results(database, "othello", {"ann": 1, "cy": 0}, days_long=30)
    ann, today = ids_by_name(site)["ann"], site.api(f"games/{long}")["ended_at"][:10]

    def games_on(path):
        return list(map(int, re.findall(r'/games/(\d+)"', site.get(path).text)))

    latest = site.get(f"/players/{ann}").text.partition("Latest results")[2]
    assert re.search(r'/games/(\d+)"', latest)[1] == str(long) == str(games_on("/games")[0])
    assert games_on("/")[0] == long
    assert (
        games_on(f"/games?since={today}") == games_on(f"/games?since={today}&player=cy") == [long]
    )
    assert (
        site.api("games")["games"][-1]["id"] == long and not site.api("games", since=today)["games"]
    )
    first = site.api("games", sort="ended", limit=7, player="ann")
    rest = site.api("games", sort="ended", cursor=first["next"], kind="othello")
    assert [game["id"] for game in first["games"] + rest["games"]] == games_on("/games")
    assert site.get("/api/v1/games?sort=size").json()["parameter"] == "sort"


def test_a_month_has_its_page(site):
    (game,) = add_results(site.service.context.database, "rummy", {"a": 1, "b": 0}, days_ago=400)
    month = site.api(f"games/{game}")["ended_at"][:7]
    assert f'<option value="{month}"' in site.get("/scoreboards/rummy").text
    page = site.get(f"/scoreboards/rummy?period={month}").text
    assert names_on(page) == ["a", "b"] and "as it ended" in page
    assert len(site.api("scoreboards/rummy", period=month[:4])["entries"]) == 2
    assert site.api("scoreboards/rummy", period="9999-12")["entries"] == []
    for wrong in ("2026-13", "0000", "2026-11-01", "\uff12026"):
        assert site.get("/api/v1/scoreboards/rummy", params={"period": wrong}).status_code == 422
