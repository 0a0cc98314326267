"""Games that come through the entry point."""

import re
import shutil
import signal
import sys

import pytest

from adapters._installed import with_installed
from adapters._registry import BUILT_IN
from tests.harness import servers
from tests.harness.commands import error_of, problems_in, run
from tests.harness.example_game import declare, example_files
from tests.test_adding_a_game import Nim


@pytest.fixture
def package(tmp_path):
    """The example of the docs, laid out as pip would install it."""
    folder = tmp_path / "site-packages"
    (folder / "adjourn_nim" / "web").mkdir(parents=True)
    for path, text in (each for each in example_files() if "/nim/" in each[0]):
        path = path.replace("engines/nim/__init__", "rules").removeprefix("adapters/nim/")
        (folder / "adjourn_nim" / path).write_text(text.replace("engines.nim", "adjourn_nim.rules"))
    return folder


def test_a_game_comes_and_goes_with_its_package(package, spawn, sqlite_db, monkeypatch):
    declare(package, "adjourn_nim", "nim = adjourn_nim:ADAPTER")
    monkeypatch.setitem(servers.ENVIRONMENT, "PYTHONPATH", str(package))
    server = spawn(sqlite_db, {"ports.nim": 0}, web=True)
    ann, bob = Nim(server), Nim(server)
    assert ann.ask(b"Ann") == bob.ask(b"Bob") == b"WAIT 21"
    (game,) = server.api("games", kind="Nim")["games"]
    assert server.api(f"games/{game['id']}")["state"]["sticks"] == 21
    assert "Take the last stick" in server.get("/play").text
    server.signal(signal.SIGTERM)

    shutil.rmtree(package)
    server.start()
    assert re.search("cannot be read.*nim", server.log) and "ignoring 'ports.nim'" in server.log
    assert server.api("games")["games"][0]["id"] == game["id"]
    assert "does not have" in server.get(f"/api/v1/games/{game['id']}").json()["error"]
    for path in ("/", "/games", "/play", f"/players/{game['players'][0]['id']}"):
        assert server.get(path).status_code == 200
    assert "nim" in run("games", "--db", sqlite_db).out
    assert "unknown kind" in problems_in(sqlite_db)[0]
    assert "unknown setting" in error_of("config", "--db", sqlite_db, "--port", "nimble=0")


def test_a_package_that_is_unfit_is_left_out(package, monkeypatch):
    entries = [
        "a = nowhere:X",
        "b = math:pi",
        "c = adapters.rummy:ADAPTER",
        "d = adjourn_nim:ADAPTER",
    ]
    declare(package, "adjourn_nim", "\n".join(entries))
    (package / "adjourn_nim" / "web" / "icon.svg").unlink()
    monkeypatch.syspath_prepend(package)
    games, left_out = with_installed(BUILT_IN)
    del sys.modules["adjourn_nim"], sys.modules["adjourn_nim.rules"]
    assert games == list(BUILT_IN)
    reasons = ["No module", "not a GameAdapter", "another game", "no web/icon.svg"]
    assert all(words in left_out[entry] for entry, words in zip(entries, reasons, strict=True))
