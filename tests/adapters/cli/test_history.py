"""`games`, `show` and `scoreboard`."""

import csv
import io

import pytest

from tests.clients.othello import WIPE_OUT, pair, play
from tests.fixtures.stored_games import KINDS, game_ids
from tests.harness.commands import answer, error_of, run
from tests.harness.servers import adjourn
from tests.harness.stored import sql


def ids(db, *flags):
    return [game["id"] for game in answer("games", "--db", db, *flags)["games"]]


def rows_of(printed):
    return list(csv.DictReader(io.StringIO(printed.out)))


def rename_ann(db, name):
    sql(db, "UPDATE players SET name = :name WHERE identifier = 'Ann'", name=name)


def test_games_are_listed_newest_first_in_every_form(stored):
    newest_first = [
        id for (id,) in sql(stored, "SELECT id FROM games WHERE listed ORDER BY opened_at DESC")
    ]
    assert ids(stored) == newest_first
    assert [
        int(row["id"]) for row in rows_of(run("games", "--db", stored, "--csv"))
    ] == newest_first
    table = run("games", "--db", stored).out
    assert [int(line.split()[0]) for line in table.splitlines()[2:]] == newest_first
    assert "Ann won, 105 to 56" in table


def test_the_csv_has_plain_columns_after_the_released_ones(stored_file):
    won, running = (
        rows_of(run("games", "--kind", "rummy", "--status", status, "--csv", "--db", stored_file))[
            0
        ]
        for status in ("finished", "playing")
    )
    assert list(won)[:6] == ["id", "kind", "status", "players", "result", "opened_at"]
    assert (won["winner"], won["rated"], won["seats"]) == ("Ann", "True", "2")
    players = {tuple(won[f"{name}_{n}"] for name in ("player", "result", "score")) for n in (1, 2)}
    assert players == {("Ann", "win", "105"), ("Bob", "loss", "56")}
    assert running["winner"] == running["score_1"] == running["ended_at"] == ""


def test_games_are_filtered(stored):
    running, finished = game_ids(stored, "playing"), game_ids(stored, "finished")
    assert ids(stored, "--kind", "rummy") == [running["rummy"], finished["rummy"]]
    assert set(ids(stored, "--status", "finished")) == set(finished.values())
    hers = [running[kind] for kind in ("backgammon", "loveletter", "rummy")]
    assert ids(stored, "--player", "ann", "--status", "playing") == hers
    assert ids(stored, "--since", "2026-01-01", "--until", "2027-01-01") == ids(stored)
    assert run("games", "--db", stored, "--until", "2026-01-01").out == "Nothing found.\n"


def test_the_next_page_is_named_apart_from_the_rows(stored):
    first = run("games", "--db", stored, "--limit", 6, "--csv")
    rest = ids(stored, "--cursor", first.err.split()[-1])
    assert [int(row["id"]) for row in rows_of(first)] + rest == ids(stored)


def test_scoreboards(stored):
    entries = answer("scoreboard", "rummy", "--db", stored)["entries"]
    assert [(e["rank"], e["player"], e["wins"]) for e in entries] == [(1, "Ann", 1), (2, "Bob", 0)]
    rows = rows_of(run("scoreboard", "rummy", "--db", stored, "--csv"))
    assert [row["rating"] for row in rows] == ["3.438", "-1.833"]
    assert "robot" in run("scoreboard", "mastermind", "--db", stored).out
    (row,) = rows_of(run("scoreboard", "mastermind", "--db", stored, "--csv"))
    assert row["settings"] == "colours 4, length 3, max attempts 30"


@pytest.mark.parametrize("kind", KINDS)
def test_a_game_is_drawn_at_any_version(stored_file, kind):
    show = "show", game_ids(stored_file, "finished")[kind], "--db", stored_file
    last = answer(*show)["events"]
    for version in (*range(7), last):
        assert f"Event {version} of {last}." in run(*show, "--version", version).out
    assert run(*show).out == run(*show, "--version", last).out
    assert answer(*show, "--version", 4)["state"] != answer(*show)["state"]
    assert f"from 0 to {last}" in error_of(*show, "--version", last + 1)


def test_a_running_game_keeps_its_secrets(stored):
    running, finished = game_ids(stored, "playing"), game_ids(stored, "finished")
    assert "code  ? ? ?" in run("show", running["mastermind"], "--db", stored).out
    assert "?" not in run("show", finished["mastermind"], "--db", stored).out
    assert "hand      ?, ?" in run("show", running["loveletter"], "--db", stored).out
    assert "Bob (0): 10 cards" in run("show", running["rummy"], "--db", stored).out


def test_a_game_is_shown_and_downloaded_while_its_server_runs(server):
    black, white = pair(server)
    show = "show", black.game, "--db", server.db
    assert "4 . . . O X . . ." in run(*show).out
    assert "once it is over" in error_of(*show, "--download")
    play(black, white, WIPE_OUT)
    assert run(*show, "--download").out == "e6f4e3f6g5d6e7f5c5\n"


def test_downloads_of_other_kinds(stored_file):
    finished = game_ids(stored_file, "finished")
    match = run("show", finished["backgammon"], "--download", "--db", stored_file).out
    assert match.startswith(" 1 point match\n\n Game 1\n Bob : 0")
    assert "no format" in error_of("show", finished["rummy"], "--download", "--db", stored_file)


@pytest.mark.parametrize(
    ("name", "shown", "in_csv"),
    [
        ("<img src=x onerror=…>", None, None),
        ("[red]x[/red][/] :smile:", None, None),
        ('a,"b"', None, None),
        ("=1+1", None, "'=1+1"),
        ("@SUM(A1)", None, "'@SUM(A1)"),
        # No way in lets these through, but the database is not the only line of defence.
        ("\x1b[2J\x9b\u202e", r"\x1b[2J\x9b\u202e", None),
        ("a\nb\rc\x85", r"a\nb\rc\x85", None),
    ],
)
def test_a_name_stays_text(stored_file, name, shown, in_csv):
    db, shown = ("--db", stored_file), shown or name
    rename_ann(stored_file, name)
    running = game_ids(stored_file, "playing")
    shows = [("show", running[kind]) for kind in ("rummy", "loveletter", "backgammon")]
    for command in (("games",), ("scoreboard", "rummy"), *shows):
        text = run(*command, *db).out
        assert shown in text and all(map(str.isprintable, text.split("\n")))
    assert rows_of(run("scoreboard", "rummy", "--csv", *db))[0]["player"] == (in_csv or shown)
    assert run("scoreboard", "rummy", "--json", *db).out.isascii()
    assert answer("scoreboard", "rummy", *db)["entries"][0]["player"] == name


def test_a_terminal_that_lacks_a_letter_gets_an_escape(stored_file):
    rename_ann(stored_file, "Zoë 碁")
    done = adjourn("games", "--db", stored_file, environment={"PYTHONIOENCODING": "ascii"})
    assert r"Zo\xeb \u7881" in done.stdout


def test_a_bad_question_is_named(stored):
    for command, words in [
        (("games", "--kind", "chess"), "kind must be one of othello"),
        (("games", "--since", "yesterday"), "since must be like"),
        (("games", "--limit", 0), "limit must be"),
        (("games", "--cursor", "x"), "cursor is not"),
        (("games", "--json", "--csv"), "--json cannot go with --csv"),
        (("scoreboard", "chess"), "kind must be one of"),
        (("show", 5), "there is no game 5"),
        (("show", 10**30), "there is no game"),
        (("show", 5, "--download", "--version", 1), "--download cannot go with"),
    ]:
        assert words in error_of(*command, "--db", stored)
