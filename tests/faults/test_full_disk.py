"""A full disk under SQLite. A limit on file sizes stands in for it, since that needs no root."""

import resource
from contextlib import closing, contextmanager
from functools import partial
from pathlib import Path
from random import Random

import pytest

from tests.clients.robots import ROBOTS, SHORT_GAMES, check_promises, finish_games
from tests.clients.swarm import Swarm
from tests.fixtures.stored_games import restore
from tests.harness.commands import is_sound, run
from tests.harness.servers import adjourn

pytestmark = pytest.mark.skipif(not hasattr(resource, "prlimit"), reason="prlimit is Linux's")


@contextmanager
def no_file_beyond(server, size):
    soft, hard = resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE)
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (size, hard))
    yield
    resource.prlimit(server.process.pid, resource.RLIMIT_FSIZE, (soft, hard))


def test_nothing_false_is_announced_and_play_goes_on_without_a_restart(spawn, sqlite_db, long):
    server, rng, facts = spawn(sqlite_db, SHORT_GAMES), Random(0), 0
    outages = 100 if long else 4
    with closing(Swarm([server], ROBOTS, tables=2)) as swarm:
        for _ in range(outages):
            swarm.play_moves(rng.randrange(20, 200))
            # Either at once, or in the middle of some later commit.
            room = rng.choice([0, Path(f"{sqlite_db}-wal").stat().st_size // 2 + 1234])
            with no_file_beyond(server, room):
                goal = swarm.drops + len(swarm.robots)
                swarm.play_until(lambda goal=goal: swarm.drops >= goal)
                facts += check_promises(sqlite_db, swarm)
        facts += finish_games(sqlite_db, swarm)
    assert server.process.poll() is None and "Traceback" not in server.log
    assert is_sound(sqlite_db)
    print(f"\n{outages} full disks, {swarm.moves} moves, {facts} facts checked")


@pytest.mark.parametrize("command", ["backup", "export", "import"])
def test_a_copy_that_does_not_fit_is_an_error_and_leaves_nothing(sqlite_db, tmp_path, command):
    run("export", export := tmp_path / "export.jsonl", "--db", restore(sqlite_db))
    (folder := tmp_path / "full").mkdir()
    file, db = (export, folder / "new.db") if command == "import" else (folder / "copy", sqlite_db)
    limit = partial(resource.setrlimit, resource.RLIMIT_FSIZE, (40_000, 40_000))
    done = adjourn(command, file, "--db", db, check=False, preexec_fn=limit)
    assert done.returncode == 1 and len(done.stderr.splitlines()) == 1
    assert not list(folder.iterdir())
