"""`adjourn serve`, as a process."""

import json
import re
import signal
import socket
import sqlite3
import subprocess
import sys
from contextlib import closing
from pathlib import Path

import pytest

from service.kernel._databases._opening import open_for_serving
from tests.clients.othello import INVALID, Othello, hello, move, pair
from tests.clients.robots import ROBOTS, SHORT_GAMES, check_promises
from tests.clients.swarm import Swarm
from tests.harness.servers import ADJOURN, ENVIRONMENT, adjourn
from tests.harness.stored import sql
from tests.harness.waiting import PATIENCE, eventually, free_port

OTHELLO_ONLY = ["--port", "all=off", "--port", "othello=0"]


def refusal(db, *flags):
    """The one line with which the server declines to start."""
    done = adjourn("serve", "--db", db, *OTHELLO_ONLY, *flags, check=False, timeout=PATIENCE)
    assert (done.returncode, done.stdout) == (1, "")
    (line,) = done.stderr.splitlines()
    assert line.startswith("adjourn: ")
    return line


def test_a_line_for_each_listener_and_then_ready(tmp_path):
    port = free_port()
    command = [*ADJOURN, "serve", "--port", "all=0", "--port", f"rummy={port}"]
    command += ["--port", "mastermind=off"]
    how = {"cwd": tmp_path, "env": ENVIRONMENT, "text": True, "stdout": subprocess.PIPE}
    with subprocess.Popen(command, **how) as server:
        try:
            lines = dict(line.split() for line in iter(server.stdout.readline, "ready\n"))
            for endpoint in lines.values():
                assert endpoint.startswith("127.0.0.1:")
                socket.create_connection(endpoint.split(":")).close()
        finally:
            server.terminate()
        assert server.stdout.read() == "" and server.wait() == 0
    games = {"othello", "rummy", "loveletter", "loveletter-original", "backgammon"}
    assert lines.keys() == games | {"http", "metrics"} and lines["rummy"] == f"127.0.0.1:{port}"
    assert (tmp_path / "adjourn.db").stat().st_mode & 0o777 == 0o600


def test_a_port_in_use(sqlite_db):
    with socket.create_server(("127.0.0.1", 0)) as taken:
        port = taken.getsockname()[1]
        line = refusal(sqlite_db, "--port", f"rummy={port}")
    assert line == f"adjourn: cannot listen for rummy on 127.0.0.1:{port}: Address already in use"


def test_an_unreachable_database():
    line = refusal(f"postgresql://ann:secret@127.0.0.1:{free_port()}/games")
    assert "ann:***@127.0.0.1" in line and "refused" in line and "secret" not in line


@pytest.mark.parametrize(
    ("damage", "complaint"),
    [
        (lambda data: b"not a database\n" * 100, "file is not a database"),
        (lambda data: data[: len(data) // 2], "malformed"),
        (lambda data: data[:16384] + b"\xff" * (len(data) - 16384), "malformed"),
    ],
    ids=["text", "truncated", "overwritten"],
)
def test_a_corrupt_database_is_left_as_it_is(sqlite_db, damage, complaint):
    with open_for_serving(sqlite_db):
        pass
    Path(sqlite_db).write_bytes(damaged := damage(Path(sqlite_db).read_bytes()))
    line = refusal(sqlite_db)
    assert sqlite_db in line and complaint in line
    assert Path(sqlite_db).read_bytes() == damaged


def test_paths_that_are_no_database_of_ours(sqlite_db, tmp_path):
    with closing(sqlite3.connect(sqlite_db)) as other:
        other.execute("CREATE TABLE recipes (name)")
    assert "another program's database" in refusal(sqlite_db)
    assert "No such file or directory" in refusal(tmp_path / "missing" / "a.db")
    (tmp_path / "folder").mkdir()
    assert "folder" in refusal(tmp_path / "folder")


def test_a_newer_schema(db):
    with open_for_serving(db):
        sql(db, "UPDATE alembic_version SET version_num = '9999'")
    assert re.search(r"schema '9999'.*newer.*upgrade Adjourn", refusal(db))


def test_a_second_server_on_one_file_by_any_path(serve, sqlite_db, tmp_path):
    first = serve(sqlite_db)
    (tmp_path / "link.db").symlink_to(sqlite_db)
    assert refusal(tmp_path / "link.db").endswith("link.db is in use by another Adjourn server")
    assert Othello(first, 1).join(1)


@pytest.mark.parametrize(
    ("db", "number"),
    [("postgres_db", signal.SIGTERM), ("sqlite_db", signal.SIGINT)],
    indirect=["db"],
)
def test_a_signal_during_play(spawn, db, number):
    server = spawn(db, SHORT_GAMES)
    with closing(Swarm([server], ROBOTS, tables=3)) as swarm:
        swarm.play_moves(300)
        assert server.signal(number) == 0
        swarm.hear_the_rest()
        check_promises(db, swarm)
    assert not re.search("Traceback|error", server.log)
    assert not sql(db, "SELECT 1 FROM seats WHERE exit IS NOT NULL")


def test_signals_however_many_wait_for_the_commit_in_flight(spawn, sqlite_db):
    server = spawn(sqlite_db)
    black, white = pair(server)
    # The server goes on with a JOIN after it has answered it.
    assert black.ask(hello(2))[0] == INVALID
    with closing(sqlite3.connect(sqlite_db, isolation_level=None)) as blocker:
        blocker.execute("BEGIN IMMEDIATE")
        black.write(move(44))
        # Two round trips on another connection, so that the move has reached the writer.
        assert [white.ask(hello(1))[0] for _ in range(2)] == [INVALID] * 2
        server.process.terminate()
        eventually(lambda: "stopping" in server.log)
        for number in (signal.SIGINT, signal.SIGTERM, signal.SIGINT):
            server.process.send_signal(number)
        assert server.process.poll() is None
    assert server.process.wait(PATIENCE) == 0 and "Traceback" not in server.log
    assert black.rest()[0][:2] == b"\0\2"
    assert len(sql(sqlite_db, "SELECT 1 FROM events WHERE type = 'disc_placed'")) == 1


def test_a_signal_while_starting(spawn):
    with socket.create_server(("127.0.0.1", 0)) as silent:
        silent.settimeout(PATIENCE)
        server = spawn(f"postgresql://127.0.0.1:{silent.getsockname()[1]}/games", wait=False)
        with silent.accept()[0]:
            assert server.signal(signal.SIGTERM) == 0
    assert "Traceback" not in server.log


def test_json_logs_hold_nothing_private_at_any_level(spawn, sqlite_db):
    server = spawn(sqlite_db, SHORT_GAMES | {"log.format": "json", "log.level": "debug"})
    with closing(Swarm([server], ROBOTS)) as swarm:
        swarm.play_moves(300)
    for port in server.ports.values():
        with socket.create_connection(("127.0.0.1", port), PATIENCE, ("127.9.9.9", 0)) as client:
            client.sendall(hello(3141592653) + b"private}\n" * 200)
            while client.recv(65536):
                pass
    server.signal(signal.SIGTERM)
    entries = [json.loads(line) for line in server.log.splitlines()]
    assert all(entry.keys() >= {"event", "level", "timestamp"} for entry in entries)
    assert {"bad message", "connection closed", "stopping"} <= {e["event"] for e in entries}
    said = str([entry | {"timestamp": ""} for entry in entries])
    assert not re.search(r"127\.|3141592653|private|\b[2-9TJQKA][CDHS]\b|\d_\d\d|rincess", said)


BUGGY = """
from adapters.cli.main import main
from adapters.othello.session import OthelloSession

async def greet(session, user):
    try:
        {}[user]
    except KeyError:
        raise ExceptionGroup("both", [ValueError(session.connection.address)])

OthelloSession._greet = greet
main()
"""


@pytest.mark.parametrize("settings", [{}, {"log.format": "json"}, {"log.level": "debug"}], ids=str)
def test_a_bug_is_logged_with_its_place_but_its_text_only_for_debugging(spawn, sqlite_db, settings):
    server = spawn(sqlite_db, settings, command=[sys.executable, "-c", BUGGY])
    client = Othello(server, source="127.9.9.9")
    client.write(hello(3141592653))
    assert client.rest() == []
    for expected in ("a connection failed", "in greet", "KeyError", "ValueError"):
        assert expected in server.log
    assert ("3141592653" in server.log) == ("127.9.9.9" in server.log) == ("log.level" in settings)
