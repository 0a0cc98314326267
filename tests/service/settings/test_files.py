"""The settings file's path, and keys that would take long to read."""

import pytest

from adapters.cli._options import read_settings
from tests.harness.commands import error_of, run


@pytest.mark.parametrize("part", ["a", '"a"', " 'a' ", '"\\""'])
@pytest.mark.parametrize("form", ["{} = 1", "[{}]", "a = {{{} = 1}}"])
def test_a_key_of_20000_parts_is_refused_unread(tmp_path, part, form):
    (file := tmp_path / "a.toml").write_text("grace = 1\n" + form.format(".".join([part] * 20_000)))
    assert "line 2, has a key of more than 32 parts" in error_of("config", "--config", file)


def test_many_dots_in_a_value_or_a_comment_are_no_key(tmp_path):
    addresses = [f"10.0.0.{n}" for n in range(200)]
    (file := tmp_path / "a.toml").write_text(f"# {'.' * 80}\nlimits.trusted = {addresses}")
    assert len(read_settings(None, file).limits.trusted) == 200


def test_a_tilde_that_the_shell_has_left_is_the_home(tmp_path, monkeypatch):
    monkeypatch.setenv("HOME", str(tmp_path))
    (tmp_path / "a.toml").write_text('grace = "7s"')
    assert 'grace = "7s"' in run("config", "--config=~/a.toml").out
    assert "cannot read ~nobody-at-all/a" in error_of("config", "--config=~nobody-at-all/a")
    monkeypatch.setenv("ADJOURN_CONFIG", "~/a.toml")
    assert 'grace = "7s"' in run("config").out
