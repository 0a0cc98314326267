import tomllib

import pytest

from adapters.cli._options import read_settings
from tests.harness.commands import error_of, run
from tests.harness.servers import adjourn

CHANGES = ["bots.delay=50ms", "grace=0", "drain=100", "proxy.trusted=::1", "ports.http=off"]


def test_what_it_prints_is_a_file_of_the_same_settings(tmp_path):
    db = 'a "b" \\ é.db'
    printed = run("config", "--db", db, *(f"--set={each}" for each in CHANGES)).out
    (tmp_path / "a.toml").write_text(printed, encoding="utf-8")
    assert read_settings(None, tmp_path / "a.toml") == read_settings(db, None, assignments=CHANGES)


def test_it_reads_variables_masks_the_password_and_connects_to_nothing(monkeypatch):
    monkeypatch.setenv("ADJOURN_DB", "postgresql://ann:secret@127.0.0.1:1/games")
    assert tomllib.loads(run("config").out)["db"] == "postgresql://ann:***@127.0.0.1:1/games"


def test_it_is_utf_8_in_any_locale(tmp_path):
    (tmp_path / "a.toml").write_text('tls.listeners = "all"\ntls.certificate = "é"', "utf-8")
    plain = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
    done = adjourn("config", "--config", tmp_path / "a.toml", environment=plain, encoding="utf-8")
    assert tomllib.loads(done.stdout)["tls"]["certificate"] == "é"


@pytest.mark.parametrize(
    ("flag", "value", "complaint"),
    [
        ("--set", "grace", "--set takes KEY=VALUE"),
        ("--set", "grace=soon", "grace must be a duration"),
        ("--port", "8080", "--port takes NAME=PORT"),
        ("--port", "otello=1", "did you mean ports.othello?"),
        ("--config", "/", "cannot read /"),
        ("--db", "host=h password=secret", "db must be a file"),
        ("--db", "postgresql://u:secret\n@h", "db must be text on one line"),
    ],
)
def test_mistakes(flag, value, complaint):
    line = error_of("config", flag, value)
    assert complaint in line and "secret" not in line
