"""`rename`, `recover`, `role`, `audit`, and bans that ask first."""

import io
import json

import httpx
import pytest

from tests.adapters.web.program import Program
from tests.clients.mastermind import Mastermind
from tests.fixtures.stored_games import game_ids
from tests.harness.commands import answer, error_of, is_sound, run
from tests.harness.dialects import SETTINGS, Backgammon
from tests.harness.stored import sql


class Terminal(io.StringIO):
    def isatty(self):
        return True


@pytest.fixture(autouse=True)
def nobody_answers(monkeypatch):
    monkeypatch.setattr("sys.stdin", io.StringIO())


def test_every_command_that_acts_is_logged_with_who_and_why(stored_file, monkeypatch):
    monkeypatch.setenv("SUDO_USER", "grace")
    commands = {
        "key": ["key", "Ann"],
        "rename": ["rename", "Ann", "--to", "Anna"],
        "lock name": ["rename", "Anna", "--lock"],
        "recover": ["recover", "Anna"],
        "role": ["role", "Anna", "moderator"],
        "suspend": ["suspend", "Anna"],
        "unsuspend": ["unsuspend", "Anna"],
        "invite": ["invite"],
        "ban": ["ban", "192.0.2.1"],
        "unban": ["unban", "192.0.2.1"],
        "abandon": ["abandon", game_ids(stored_file, "playing")["othello"]],
        "erase": ["erase", "Bob"],
    }
    for action, command in commands.items():
        assert answer(*command, "--reason", f"for {action}", "--db", stored_file)
    first = answer("audit", "--limit", 7, "--db", stored_file)
    entries = (
        first["entries"]
        + answer("audit", "--cursor", first["next"], "--db", stored_file)["entries"]
    )
    logged = [(each["by"], each["action"], each["reason"]) for each in reversed(entries)]
    assert logged == [("grace (command line)", action, f"for {action}") for action in commands]
    theirs = run("audit", "--player", "Anna", "--db", stored_file).out
    assert "Ann → Anna" in theirs and "192.0.2.1" not in theirs and is_sound(stored_file)


def test_json_has_what_a_script_needs(stored_file):
    db, game = ("--db", stored_file), game_ids(stored_file, "playing")["othello"]
    ann = answer("key", "Ann", *db)
    assert ann["name"] == "Ann" and all(ann[n] for n in ("key", "othello_id", "recovery_code"))
    assert answer("abandon", game, *db) == {"game": game}
    assert answer("ban", "192.0.2.1", *db) == {"networks": ["192.0.2.1/32"], "warnings": []}
    assert answer("unban", "192.0.2.1", *db) == {"network": "192.0.2.1/32"}
    code = answer("invite", *db)["invitation"]
    (listed,) = answer("invitations", *db)["invitations"]
    assert answer("uninvite", code, *db) == {"id": listed["id"]}
    erased = answer("erase", "Ann", *db)
    assert erased["id"] == ann["id"] and "Ann" not in json.dumps(erased)


def test_a_reset_name_is_free_and_a_lock_holds_over_tcp(serve, sqlite_db):
    server, db = serve(sqlite_db, SETTINGS, web=True), ("--db", sqlite_db)
    Program(server, "Rude")
    Mastermind(server, "rudest").hang_up()
    Backgammon.client(server, "ruder").hang_up()
    labels = [
        answer("rename", n, "--reset", "--lock", *db)["name"] for n in ("Rude", "ruder", "rudest")
    ]
    Mastermind(server, "again")
    _, bob = Backgammon().table(server, "ruder")
    assert (
        bob.pairing["opponent"] == labels[1]
        and not answer("games", "--player", labels[2], *db)["games"]
    )
    assert not sql(sqlite_db, "SELECT 1 FROM players WHERE name = 'again'") and is_sound(sqlite_db)
    Program(server, "Rude")
    assert "has no account" in error_of("recover", labels[1], *db)
    assert "--to NAME or --reset" in error_of("rename", "Rude", *db)


def test_a_wide_ban_says_so_and_asks(serve, sqlite_db, monkeypatch):
    server, db = serve(sqlite_db), ("--db", sqlite_db)
    monkeypatch.setenv("ADJOURN_PROXY_TRUSTED", "192.0.2.7")
    for number in range(5):
        Backgammon.client(server, f"pupil{number}", source="127.0.9.9")
    doubts = {
        "--player=pupil0": "4 other players",
        "127.0.9.0/24": "5 players",
        "192.0.2.0/24": "a trusted proxy",
        "0.0.0.0/0": "loopback",
        "::1": "loopback",
    }
    for typed in ("n\n", ""):
        for what, doubt in doubts.items():
            monkeypatch.setattr("sys.stdin", Terminal(typed))
            assert doubt in run("ban", what, *db, status=1).err.partition("[y/N]")[0]
    assert answer("bans", *db) == {"bans": []}
    monkeypatch.setattr("sys.stdin", Terminal("y\n"))
    assert answer("ban", "127.0.9.9", *db)["networks"] == ["127.0.9.9/32"]


def test_a_script_is_warned_of_a_wide_ban_and_stopped_only_if_it_named_a_player(
    serve, sqlite_db, monkeypatch
):
    server, db = serve(sqlite_db), ("--db", sqlite_db)
    for name, source in ("local", "127.0.0.1"), ("mal", "127.0.9.9"), ("twin", "127.0.9.9"):
        Backgammon.client(server, name, source=source)
    monkeypatch.setattr("sys.stdin", the_rest := io.StringIO("198.51.100.1\n"))
    assert "covers loopback" in error_of("ban", "--player", "local", *db)
    assert answer("bans", *db) == {"bans": []}
    out, err = run("ban", "--player", "mal", *db)
    assert out == "Banned 127.0.9.9/32.\n" and "1 other player" in err
    out, err = run("ban", "::1", *db)
    assert out == "Banned ::1/128.\n" and "covers loopback" in err
    assert len(answer("ban", "--player", "local", "--yes", *db)["warnings"]) == 1
    assert the_rest.read() == "198.51.100.1\n"


def test_health_checks_are_never_banned(serve, sqlite_db):
    site = serve(sqlite_db, {"ports.metrics": 0, "proxy.trusted": "127.0.0.1"}, web=True)
    run("ban", "127.0.0.0/8", "--yes", "--db", sqlite_db)
    site.jump(1)
    for headers in ({}, {"x-forwarded-for": "127.0.0.9"}, {"x-forwarded-for": "192.0.2.1"}):
        answers = [site.get(path, headers=headers) for path in ("/", "/healthz", "/readyz")]
        assert [each.status_code for each in answers] == [403, 200, 200]
    assert httpx.get(f"http://127.0.0.1:{site.ports['metrics']}/readyz", trust_env=False).is_success
