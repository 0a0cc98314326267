"""Old names behave, the declared API is as its page says, and nothing is released by accident."""

import re
import subprocess
import sys

import adapters
import engines
import service
from tests.harness.servers import ENVIRONMENT, ROOT
from tests.promises.releases import RELEASES

PAGE = (ROOT / "docs" / "architecture.md").read_text()
MEANT_TO_BE_PUBLIC = {"engines.testing"}
IMPORT_ALL = f"""
import importlib, pathlib, sys
root = pathlib.Path({str(ROOT)!r})
for path in [*root.glob("adapters/**/*.py"), *root.glob("service/**/*.py")]:
    if "compat" not in path.parts:
        name = ".".join(path.relative_to(root).with_suffix("").parts)
        importlib.import_module(name.removesuffix(".__init__"))
print("service.compat" in sys.modules)
"""


def printed_by(*arguments, cwd=ROOT):
    command = [sys.executable, *map(str, arguments)]
    done = subprocess.run(command, cwd=cwd, env=ENVIRONMENT, capture_output=True, text=True)
    assert done.returncode == 0, done.stderr
    return done.stdout.splitlines()


def test_a_program_that_embeds_0_2_0_runs(sqlite_db):
    printed = printed_by(ROOT / "tests" / "promises" / "embedding_0_2_0.py", sqlite_db)
    assert printed[-5:] == ["Othello True", "[0, 1]", "finished", "Ann 1", "True"]


def test_the_page_s_program_runs_and_no_module_of_ours_loads_compat(tmp_path):
    embedding = PAGE.partition("Embedding the server")[2]
    (program,) = re.findall(r"^```python\n(.*?)^```", embedding, re.MULTILINE | re.DOTALL)
    *_, result, loaded = printed_by("-c", program + IMPORT_ALL, cwd=tmp_path)
    assert re.fullmatch(r"Ada played \d+ moves: (win|loss|draw)", result)
    assert loaded == "False"


def test_the_page_names_all_that_the_three_packages_offer():
    offered = {name for package in (adapters, engines, service) for name in package.__all__}
    assert {name for name in offered if f"`{name}`" not in PAGE} == set()
    assert all(getattr(package, n) for package in (adapters, service) for n in package.__all__)
    packages = {path.parent.name for path in ROOT.glob("service/*/__init__.py")} - {"compat"}
    assert {name for name in packages if f"`service.{name}`" not in PAGE} == set()


def test_every_new_module_is_private():
    released = {
        line for each in RELEASES for line in (each / "surface.txt").read_text().splitlines()
    }
    found = (
        path for top in ("adapters", "engines", "service") for path in ROOT.glob(f"{top}/**/*.py")
    )
    names = {".".join(path.relative_to(ROOT).with_suffix("").parts) for path in found}
    public = {name for name in names if "._" not in name} - MEANT_TO_BE_PUBLIC
    assert {name for name in public if f"python {name}" not in released} == set()
