import csv
import io
import json
import re
import socket
import zipfile
from contextlib import closing
from html import unescape

import httpx
import pytest

from service.base import StorageError
from service.kernel import Busy
from service.records import Downloads, _downloads, _pages
from tests.adapters.web.program import Program
from tests.harness.stored import sql
from tests.harness.varied_history import RESIGNED, varied_history
from tests.harness.waiting import PATIENCE, eventually


@pytest.fixture
def history(sqlite_db):
    return varied_history(sqlite_db)


def ids_in(answer):
    return list(dict.fromkeys(int(row["game"]) for row in csv.DictReader(io.StringIO(answer.text))))


def test_records_show_what_the_routes_for_one_game_do(serve, history):
    site = serve(history, web=True)
    answer = site.get("/api/v1/records?format=jsonl")
    games = list(map(json.loads, answer.text.splitlines()))
    assert [game["game"] for game in games] == [game["id"] for game in site.api("games")["games"]]
    for game in games:
        told = site.api(f"games/{game['game']}/events")["events"]
        same = "version", "type", "at", "data"
        assert [[e[key] for key in same] for e in game["events"]] == [
            [e[key] for key in same] for e in told
        ]
    (rummy,) = (g for g in games if (g["kind"], g["status"]) == ("rummy", "playing"))
    assert "??" in str(rummy["events"])
    for secrets in ("SELECT address FROM addresses", "SELECT digest FROM credentials"):
        assert not any(secret in answer.text for (secret,) in sql(history, secrets))


def test_filters_headers_and_refusals(serve, history):
    site = serve(history, web=True)
    get, ended = Program(site).get, site.api(f"games/{RESIGNED}")["ended_at"]
    for filters in ({"kind": "Love Letter"}, {"player": "Ann"}, {"sort": "ended", "until": ended}):
        listed = [game["id"] for game in site.api("games", **filters)["games"]]
        assert ids_in(get("/records", params=filters)) == listed != []
    nothing = get("/records?tournament=5")
    assert nothing.text.startswith("game,kind,") and not ids_in(nothing)
    head = Program(site).http.head("/records?format=mat")
    assert head.headers["content-disposition"] == 'attachment; filename="backgammon.zip"'
    assert head.headers["access-control-allow-origin"] == "*"
    assert zipfile.ZipFile(io.BytesIO(get("/records?format=mat").content)).namelist()
    for query in ("format=pgn", "since=soon", "zone=Mars/Olympus", "limit=5", "sort=best"):
        refused = get(f"/records?{query}")
        assert (refused.status_code, refused.json()["parameter"]) == (422, query.split("=")[0])


def test_the_page_offers_the_games_that_it_shows(serve, history):
    site = serve(history, web=True)

    def links(query):
        found = re.findall(r'href="(/api/v1/records[^"]+)', site.get(f"/games?{query}").text)
        return {re.search(r"format=(\w+)", link)[1]: unescape(link) for link in found}

    assert list(links("")) == ["csv", "jsonl", "ggf", "mat"]
    assert list(links("kind=othello")) == ["csv", "jsonl", "ggf"]
    assert list(links("status=playing")) == ["csv", "jsonl"]
    assert not links("player=nobody")
    query = "player=An&since=2000-01-01&zone=Europe/Oslo"
    shown = re.findall(r'href="/games/(\d+)"', site.get(f"/games?{query}").text)
    assert ids_in(site.get(links(query)["csv"])) == list(dict.fromkeys(map(int, shown))) != []


def test_a_reader_who_stalls_holds_a_place_and_no_snapshot(serve, history, monkeypatch):
    def endless(*arguments):
        asked.append(_pages.read_page(*arguments[:-1], None))
        return _pages.Page("more", b"x" * 2**20)

    asked, site = [], serve(history, {"limits.downloads": 3, "limits.trusted": ""}, web=True)
    downloads = site.service.context.part(Downloads)
    monkeypatch.setattr(_downloads, "read_page", endless)

    def stall(source):
        reader = socket.create_connection(("127.0.0.1", site.ports["http"]), PATIENCE, (source, 0))
        reader.sendall(b"GET /api/v1/records HTTP/1.1\r\nHost: localhost\r\n\r\n")
        assert reader.recv(12) == b"HTTP/1.1 200"
        return closing(reader)

    with stall("127.0.0.1"), stall("127.0.0.1"):
        assert "your address" in site.get("/api/v1/records").json()["error"]
        with stall("127.0.0.2"):
            refused = site.get("/api/v1/records")
            assert (refused.status_code, refused.headers["retry-after"]) == (503, "5")
            assert "all 3 downloads" in refused.json()["error"]
            sql(history, "UPDATE players SET created_at = created_at + 1")
            eventually(lambda: site.service.context.database.empty_write_ahead_log(0))
            assert len(asked) < 100
    eventually(lambda: not downloads._running)


def test_a_download_waits_for_a_busy_server_and_is_never_cut_in_silence(
    serve, history, monkeypatch
):
    site = serve(history, web=True)
    whole, refusals = site.get("/api/v1/records").text, [Busy("behind"), Busy("behind")]
    monkeypatch.setattr(_pages, "RESULTS_IN_A_PAGE", 10)
    monkeypatch.setattr(_downloads, "_PAUSE_SECONDS", 0)

    def busy_for_a_while(*arguments):
        if arguments[-1] is not None and refusals:
            raise refusals.pop()
        return _pages.read_page(*arguments)

    monkeypatch.setattr(_downloads, "read_page", busy_for_a_while)
    assert site.get("/api/v1/records").text == whole and not refusals

    def failing(*arguments):
        if arguments[-1] is not None:
            raise StorageError("the database has gone")
        return _pages.read_page(*arguments)

    monkeypatch.setattr(_downloads, "read_page", failing)
    with pytest.raises(httpx.RemoteProtocolError, match="incomplete"):
        site.get("/api/v1/records")
