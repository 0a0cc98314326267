"""The wheel is the whole product."""

import subprocess
import sys
import sysconfig
import zipfile

import pytest

from tests.clients.othello import WIPE_OUT, pair, play
from tests.harness.servers import ROOT
from tests.harness.stored import statuses

PACKAGES = ("adapters", "engines", "migrations", "service")


@pytest.fixture(scope="module")
def wheel(tmp_path_factory):
    folder = tmp_path_factory.mktemp("wheel")
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel", "-d", folder]
    subprocess.run(build, cwd=ROOT, check=True)
    return next(folder.glob("*.whl"))


def test_it_holds_every_file_of_the_four_packages_and_no_other(wheel):
    with zipfile.ZipFile(wheel) as archive:
        shipped = {name for name in archive.namelist() if ".dist-info/" not in name}
    files = (path for name in PACKAGES for path in (ROOT / name).rglob("*") if path.is_file())
    assert shipped == {str(f.relative_to(ROOT)) for f in files if "__pycache__" not in f.parts}


def test_it_serves_outside_the_checkout(wheel, tmp_path, spawn):
    target = tmp_path / "100% installed"
    install = ["install", "--quiet", "--no-index", "--no-deps", "--no-compile", "--target", target]
    subprocess.run([sys.executable, "-m", "pip", *install, wheel], check=True)
    # With -S the dependencies are found, but not the .pth file that points to the checkout.
    path = [str(target), sysconfig.get_path("purelib"), sysconfig.get_path("platlib")]
    script = str(target / "bin" / "adjourn")
    launch = f"import runpy, sys; sys.path += {path}; runpy.run_path({script!r}, None, '__main__')"
    server = spawn(None, web=True, command=[sys.executable, "-IS", "-c", launch], cwd=tmp_path)
    play(*pair(server), WIPE_OUT)
    assert statuses(str(tmp_path / "adjourn.db")) == ["finished"]
    assert server.get("/").status_code == server.get("/static/othello/board.js").status_code == 200
