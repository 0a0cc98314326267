"""`adjourn records`, as outside programs read it."""

import gzip
import json
import re
import zipfile
from datetime import UTC, datetime

import pytest

from service.records import _pages, _zip
from tests.fixtures.stored_games import game_ids
from tests.harness.commands import answer, error_of, run
from tests.harness.gnubg import gnubg
from tests.harness.stored import sql
from tests.harness.varied_history import (
    AWKWARD_NAME,
    OUT_OF_TIME,
    PRIVATE,
    RESIGNED,
    TAKEN_BACK,
    WITH_A_PASS,
    varied_history,
)


@pytest.fixture
def history(sqlite_db):
    return varied_history(sqlite_db)


@pytest.fixture
def records(history, tmp_path):
    def write(format, *filters):
        file = tmp_path / f"records.{format}"
        run("records", "--format", format, *filters, "--output", file, "--force", "--db", history)
        return file

    return write


def test_pandas_and_duckdb_read_the_results_and_the_moves(records, history):
    import duckdb
    import pandas

    listed = answer("games", "--db", history)["games"]
    expected = [(g["id"], p["id"], p["result"]) for g in listed for p in g["players"]]
    assert PRIVATE not in [game["id"] for game in listed]
    csv, lines = records("csv"), records("jsonl")
    duck = duckdb.connect(config={"autoinstall_known_extensions": False})
    assert duck.sql(f"SELECT game, player_id, result FROM '{csv}'").fetchall() == expected
    nested = f"FROM (SELECT game, unnest(players) AS p FROM '{lines}')"
    assert duck.sql(f"SELECT game, p.player_id, p.result {nested}").fetchall() == expected
    types = duck.sql(f"SELECT rated, score, ended_at FROM '{csv}'").types
    assert list(map(str, types)) == ["BOOLEAN", "BIGINT", "TIMESTAMP WITH TIME ZONE"]

    results = pandas.read_csv(csv, parse_dates=["ended_at"]).set_index(["game", "colour"])
    black = results.loc[[(RESIGNED, "black")]].iloc[0]
    assert (black.player, black.result, black.score) == (f"'{AWKWARD_NAME}", "win", 3)
    assert (results.rated.dtype, str(results.ended_at.dt.tz)) == (bool, "UTC")
    games = pandas.read_json(lines, lines=True).set_index("game")
    assert games.players[RESIGNED][1]["player"] == AWKWARD_NAME
    assert [event["data"].get("square") for event in games.events[RESIGNED][4:6]] == [37, 43]


def test_creversi_reads_the_ggf_and_replays_it(records, history):
    import creversi

    text, parser = records("ggf").read_text(encoding="utf-8"), creversi.GgfParser()
    parser.parse_str(text)
    ids = list(map(int, re.findall(r"PC\[Adjourn game (\d+)\]", text)))
    finished = answer("games", "--kind", "othello", "--status", "finished", "--db", history)
    assert ids == [game["id"] for game in finished["games"]] and len(parser.moves) == len(ids)
    boards = {}
    for game, moves in zip(ids, parser.moves, strict=True):
        boards[game] = board = creversi.Board()
        for move in moves:
            assert move in list(board.legal_moves)
            board.move(move)

    def read(field, game):
        return getattr(parser, field)[ids.index(game)]

    board = boards[WITH_A_PASS]
    lead = board.diff_num() * (1 if board.turn == creversi.BLACK_TURN else -1)
    assert board.is_game_over() and creversi.PASS in read("moves", WITH_A_PASS)
    assert read("results", WITH_A_PASS) == lead + (64 - board.piece_sum()) * (1 if lead > 0 else -1)
    assert (read("results", RESIGNED), read("result_flags", RESIGNED)) == (64, 1)
    assert (read("results", OUT_OF_TIME), read("result_flags", OUT_OF_TIME)) == (-64, 2)
    assert list(map(creversi.move_to_str, read("moves", TAKEN_BACK))) == ["e6", "f4"]
    assert read("names", RESIGNED)[0] == '=Zoë_, "B_a1__)'


def test_gnubg_imports_the_matches_of_the_zip(records, history, tmp_path):
    match = game_ids(history, "finished")["backgammon"]
    with zipfile.ZipFile(records("mat")) as archive:
        archive.extractall(tmp_path)
    name = f"backgammon-{match}.mat"
    assert (tmp_path / name).read_text() == run("show", match, "--download", "--db", history).out
    said = gnubg(tmp_path, f"import mat {name}", "show score")
    assert "The score" in said and not re.search("warning|invalid|illegal", said, re.I)
    assert not zipfile.ZipFile(records("mat", "--player", "nobody")).namelist()


@pytest.mark.parametrize("limit", ["_MOST_MEMBERS", "_LARGEST"])
def test_a_zip_outgrows_the_old_format(tmp_path, limit):
    """The second case has a hole of 4 GB before it, which takes no room on the disk."""
    count, start = (0x10001, 0) if limit == "_MOST_MEMBERS" else (3, 2**32 - 40)
    member = _zip.compress("", datetime(2026, 1, 31, 18, 5, 6, tzinfo=UTC), b"match")
    with (tmp_path / "a.zip").open("wb") as file, (tmp_path / "directory").open("w+b") as directory:
        archive = _zip.ZipWriter(directory)
        archive._offset = file.seek(start)
        file.writelines(archive.add(member) for _ in range(count))
        file.writelines(archive.finish())
    with zipfile.ZipFile(tmp_path / "a.zip") as read:
        last = read.infolist()[-1]
        assert (len(read.infolist()), read.read(last)) == (count, b"match")
        assert last.date_time == (2026, 1, 31, 18, 5, 6)
    (tmp_path / "a.zip").unlink()


@pytest.mark.parametrize("sort", ["opened", "ended"])
def test_pages_of_any_size_make_the_same_file(records, monkeypatch, sort):
    def files():
        return [records(each, "--sort", sort).read_bytes() for each in ("csv", "jsonl", "ggf")]

    whole = files()
    monkeypatch.setattr(_pages, "RESULTS_IN_A_PAGE", 4)
    monkeypatch.setattr(_pages, "LOGS_IN_A_PAGE", 3)
    monkeypatch.setattr(_pages, "EVENTS_IN_A_PAGE", 20)
    assert files() == whole


def test_a_damaged_game_is_named_and_stops_nothing(history, tmp_path):
    sql(history, "UPDATE events SET data = '{' WHERE game_id = :id AND version = 5", id=RESIGNED)
    file = tmp_path / "games.jsonl.gz"
    (warning,) = run("records", "--json", "--output", file, "--db", history).err.splitlines()
    assert f"game {RESIGNED}: event 5" in warning
    games = list(map(json.loads, gzip.decompress(file.read_bytes()).splitlines()))
    assert [game["game"] for game in games if game["events"] is None] == [RESIGNED]
    said = run("records", "--format", "ggf", "--output", tmp_path / "ggf", "--db", history)
    text = (tmp_path / "ggf").read_text(encoding="utf-8")
    assert said.err == f"{warning}\n" and f"game {RESIGNED}]" not in text and "GM[" in text


def test_a_bad_request_leaves_no_file(history, tmp_path):
    for flags, words in [
        (("--format", "pgn"), "format must be one of csv, jsonl, ggf, mat"),
        (("--format", "ggf", "--kind", "rummy"), "ggf is for othello only"),
        (("--format", "mat", "--status", "playing"), "must be finished or abandoned"),
        (("--since", "2026-01-01", "--until", "2026-01-01"), "until must be later"),
        (("--since", "yesterday"), "since must be like"),
        (("--json", "--format", "csv"), "--json cannot go with"),
    ]:
        assert words in error_of("records", *flags, "--output", tmp_path / "out", "--db", history)
        assert not (tmp_path / "out").exists()
