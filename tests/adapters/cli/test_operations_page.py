"""What docs/hosting.md and docs/operations.md tell an operator to type."""

import re
import shutil
import subprocess
from pathlib import Path

import pytest
from prometheus_client.metrics import MetricWrapperBase

from adapters.cli._options import read_settings
from service.kernel import _metrics as metrics
from tests.clients.othello import WIPE_OUT, Othello, pair, play
from tests.fixtures.stored_games import play_to_the_end, restore
from tests.harness.commands import run
from tests.harness.servers import ADJOURN, ENVIRONMENT, ROOT
from tests.harness.snapshots import contents
from tests.harness.stored import sql
from tests.harness.waiting import eventually

PAGES = "".join((ROOT / "docs" / n).read_text("utf-8") for n in ("hosting.md", "operations.md"))


def block_with(words):
    (block,) = (each for each in re.findall(r"```\w+\n(.*?)```", PAGES, re.S) if words in each)
    return block


@pytest.mark.skipif(not shutil.which("systemd-analyze"), reason="systemd-analyze is not installed")
def test_the_unit_passes_systemds_check(tmp_path):
    unit = tmp_path / "adjourn.service"
    unit.write_text(block_with("[Service]").replace("/opt/adjourn/bin/adjourn", ADJOURN[0]))
    done = subprocess.run(["systemd-analyze", "verify", unit], capture_output=True, text=True)
    # A misspelt key is only a warning.
    assert done.returncode == 0 and unit.name not in done.stdout + done.stderr


def test_the_settings_file_is_valid(tmp_path):
    (file := tmp_path / "adjourn.toml").write_text(block_with("[log]"))
    assert read_settings(None, file).db == "/var/lib/adjourn/adjourn.db"


def test_the_pg_dump_recipe_keeps_games_that_are_being_played(serve, postgres, tmp_path):
    old, new = restore(postgres.new_database()), postgres.new_database()
    black, white = pair(serve(old))
    play(black, white, WIPE_OUT[:2])
    eventually(lambda: not sql(old, "SELECT 1 FROM jobs"))
    path = f"{postgres.bin}:{Path(ADJOURN[0]).parent}:{ENVIRONMENT['PATH']}"
    subprocess.run(
        ["sh", "-ec", block_with("pg_dump") + block_with("pg_restore")],
        cwd=tmp_path,
        env=ENVIRONMENT | {"PATH": path, "ADJOURN_DB": old, "NEW_DB": new},
        check=True,
    )
    assert (tmp_path / "adjourn.dump").stat().st_mode & 0o777 == 0o600
    assert contents(new) == contents(old)
    server = serve(new)
    returning = Othello(server, 2), Othello(server, 1)
    for player in returning:
        player.join(black.game)
    play(*returning, WIPE_OUT[2:])
    assert run("show", black.game, "--download", "--db", new).out == "e6f4e3f6g5d6e7f5c5\n"
    play_to_the_end(server, ["loveletter"])


def test_the_sample_export_is_what_is_read_and_written(tmp_path, db):
    (sample := tmp_path / "sample.jsonl").write_text(block_with("adjourn-export"))
    run("import", sample, "--db", db)
    run("export", tmp_path / "again.jsonl", "--db", db)
    assert (tmp_path / "again.jsonl").read_text() == sample.read_text()


def test_every_metric_is_listed():
    kept = [each for each in vars(metrics).values() if isinstance(each, MetricWrapperBase)]
    listed = re.findall(r"^\| `(adjourn_\w+?)(?:_total)?`", PAGES, re.M)
    assert set(listed) == {each.describe()[0].name for each in kept}
