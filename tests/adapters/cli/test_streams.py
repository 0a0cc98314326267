"""Copies through pipes and gzip, commands that are interrupted, and output that does not fit."""

import gzip
import os
import signal
import subprocess
import sys
from pathlib import Path

import pytest

from service.kernel._databases._opening import open_existing
from service.operations import _export as export
from service.operations import _files as files
from tests.harness.commands import error_of, run
from tests.harness.servers import ADJOURN, ENVIRONMENT, ROOT
from tests.harness.snapshots import contents
from tests.harness.waiting import eventually


def start(*arguments, **how):
    return subprocess.Popen([*ADJOURN, *map(str, arguments)], env=ENVIRONMENT, **how)


def test_an_export_is_piped_into_an_import(stored_file, postgres_db):
    with start("export", "-", "--db", stored_file, stdout=subprocess.PIPE) as source:
        assert start("import", "-", "--db", postgres_db, stdin=source.stdout).wait() == 0
    assert source.returncode == 0 and contents(postgres_db) == contents(stored_file)


@pytest.mark.parametrize("nameless", [True, False])
def test_gzip_is_written_by_name_and_read_by_content(
    stored_file, tmp_path, sqlite_db, nameless, monkeypatch
):
    if not nameless:
        monkeypatch.setattr(files, "_nameless_file", lambda folder: None)
    for name in ("plain", "packed.gz"):
        run("export", tmp_path / name, "--db", stored_file)
    packed = (tmp_path / "packed.gz").read_bytes()
    assert gzip.decompress(packed) == (tmp_path / "plain").read_bytes()
    wrong_checksum = packed[:-8] + bytes(4) + packed[-4:]
    (tmp_path / "bad").write_bytes(wrong_checksum)
    assert "damaged or cut short" in error_of("import", tmp_path / "bad", "--db", sqlite_db)
    run("import", (tmp_path / "packed.gz").rename(tmp_path / "renamed"), "--db", sqlite_db)
    assert contents(sqlite_db) == contents(stored_file)


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT, signal.SIGKILL], ids=str)
def test_an_interrupted_import_leaves_no_database(stored_file, tmp_path, number):
    run("export", file := tmp_path / "export", "--db", stored_file)
    (folder := tmp_path / "new").mkdir()
    with start("import", "-", "--db", folder / "a.db", stdin=subprocess.PIPE) as importer:
        importer.stdin.write(file.read_bytes()[:9000])
        importer.stdin.flush()
        eventually(lambda: list(folder.glob(".*/draft-wal")))
        importer.send_signal(number)
        assert importer.wait() != 0
    assert [path.name[0] for path in folder.iterdir()] == ["."] * (number == signal.SIGKILL)
    run("import", file, "--db", folder / "a.db")
    assert {path.name for path in folder.iterdir()} == {"a.db", "a.db.lock"}


@pytest.mark.skipif(not hasattr(os, "O_TMPFILE"), reason="O_TMPFILE is Linux's")
def test_an_export_has_no_draft_that_a_kill_could_leave(stored_file, tmp_path):
    (folder := tmp_path / "out").mkdir()
    seen = []
    with open_existing(stored_file) as database:
        look = lambda *_: seen.append(list(folder.iterdir()))  # noqa: E731
        export.export_database(database, folder / "export", look, replace=False)
    assert seen and not any(seen) and (folder / "export").stat().st_size


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="/dev/full is Linux's")
@pytest.mark.parametrize("command", ["--version", "bans", "export -", "serve --port all=0"])
def test_output_on_a_full_disk_is_one_line(stored_file, command):
    arguments = command.split() + ["--db", stored_file] * (command != "--version")
    with Path("/dev/full").open("w") as full:
        done = start(*arguments, stdout=full, stderr=subprocess.PIPE, text=True)
        lines = [line for line in done.communicate()[1].splitlines() if "[info" not in line]
    assert (done.returncode, lines) == (1, ["adjourn: cannot write: No space left on device"])


@pytest.mark.parametrize("number", [signal.SIGTERM, signal.SIGINT], ids=str)
def test_a_signal_during_a_finalizer_still_stops_a_command(number):
    program = f"""
import signal, time
from adapters.cli._stopping import cleaning_up_on_signals
class Finalized:
    def __del__(self):
        signal.raise_signal({number:d})
with cleaning_up_on_signals():
    Finalized()
    time.sleep(20)
"""
    done = subprocess.run([sys.executable, "-c", program], cwd=ROOT, capture_output=True)
    assert done.returncode in (128 + number, -number) and b"ignored" not in done.stderr
