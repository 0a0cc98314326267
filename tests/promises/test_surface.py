"""Programs keep working: nothing that a release offered may go.

A moved name gets a line in `service/compat/_table.py`. A new argument or field goes last, with
a default. The recorded files are never edited.
"""

import sys
from types import ModuleType

import pytest

from tests.fixtures.stored_games import FOLDER
from tests.promises import surface
from tests.promises.python_names import what_broke
from tests.promises.releases import RELEASES

each_release = pytest.mark.parametrize("release", RELEASES, ids=lambda release: release.name)


def recorded(release, sort):
    lines = (release / "surface.txt").read_text(encoding="utf-8").splitlines()
    found = [line for line in lines if line.startswith(f"{sort} ")]
    assert found
    return found


def check_none_of(broken):
    assert not broken, "\n".join(["released, and no longer true:", *broken])


@each_release
@pytest.mark.parametrize("sort", ["command", "setting", "route"])
def test_commands_settings_and_routes_remain(release, sort):
    today = set(getattr(surface, f"{sort}s")())
    check_none_of([line for line in recorded(release, sort) if line not in today])


@each_release
def test_answers_keep_their_fields(release):
    today = set(surface.answers(FOLDER / f"adjourn-{release.name}.sql"))
    check_none_of([line for line in recorded(release, "answer") if line not in today])


@each_release
def test_python_names_remain_and_take_the_same_calls(release):
    lines = recorded(release, "python")
    check_none_of([f"{line} {how}" for line in lines if (how := what_broke(line))])


@pytest.mark.parametrize(
    ("today", "works"),
    [
        ("def f(a, b=1, *, c=2): ...", True),
        ("def f(a=0, b=1, c=2, d=3): ...", True),
        ("def f(a, b=1, **more): ...", True),
        ("def g(a, b=1, *, c=2): ...", False),
        ("async def f(a, b=1, *, c=2): ...", False),
        ("def f(a, b, *, c=2): ...", False),
        ("def f(a, new=0, b=1, *, c=2): ...", False),
        ("def f(a, *, b=1, c=2): ...", False),
        ("def f(a, b=1, *, c=2, new): ...", False),
        ("def f(renamed, b=1, *, c=2): ...", False),
        ("def f(a, b=1): ...", False),
        ("f = 1", False),
    ],
)
def test_the_check_tells_a_break_from_an_addition(monkeypatch, today, works):
    monkeypatch.setitem(sys.modules, "example", module := ModuleType("example"))
    exec(today, vars(module))
    assert (what_broke("python example:f(a, b=, *, c=)") is None) == works
