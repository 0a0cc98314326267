"""The Containerfile and the Compose example, followed step by step without an engine."""

import json
import re
import shutil
import subprocess
import sys
import zipfile

import yaml

from adapters._registry import GAMES
from adapters.cli._server import default_settings
from service.settings._sources import load_settings
from tests.clients.othello import WIPE_OUT, pair, play
from tests.harness.servers import ROOT
from tests.harness.stored import statuses

DEFAULTS = default_settings(GAMES)
PUBLIC_PORTS = {port for name, port in DEFAULTS.ports.items() if name != "metrics"}
SERVER = yaml.safe_load((ROOT / "docs" / "compose.yaml").read_text())["services"]["server"]


def instructions(name):
    return re.findall(rf"^{name} (.*)", (ROOT / "Containerfile").read_text(), re.MULTILINE)


def test_the_copied_files_make_a_whole_wheel(tmp_path):
    for *sources, target in (c.split() for c in instructions("COPY") if "--from" not in c):
        for source in map(ROOT.joinpath, sources):
            (shutil.copytree if source.is_dir() else shutil.copy)(source, tmp_path / target)
    build = [sys.executable, "-m", "hatchling", "build", "-t", "wheel"]
    subprocess.run(build, cwd=tmp_path, check=True)
    with zipfile.ZipFile(next(tmp_path.glob("dist/*.whl"))) as wheel:
        shipped = {name.partition("/")[0] for name in wheel.namelist()}
    assert shipped > {"adapters", "engines", "migrations", "service"}


def test_every_public_port_is_offered():
    assert set(map(int, instructions("EXPOSE")[0].split())) == PUBLIC_PORTS
    assert set(SERVER["ports"]) == {f"127.0.0.1:{port}:{port}" for port in PUBLIC_PORTS}


def test_their_settings_serve_and_the_health_check_tells_whether_they_do(spawn, postgres_db):
    variables = dict(each.split("=") for each in instructions("ENV")[0].split())
    assert load_settings(DEFAULTS, None, variables).db.startswith(instructions("VOLUME")[0])
    settings = load_settings(DEFAULTS, None, variables | SERVER["environment"])
    assert (settings.host, settings.db) == ("0.0.0.0", "postgresql://adjourn@database/adjourn")
    server = spawn(postgres_db, {"ports.metrics": 0, "log.format": settings.log.format})
    play(*pair(server), WIPE_OUT)
    assert statuses(postgres_db) == ["finished"]

    _, *check = json.loads(instructions("HEALTHCHECK")[0].partition("CMD")[2])
    check[-1] = check[-1].replace(str(DEFAULTS.ports["metrics"]), str(server.ports["metrics"]))
    assert subprocess.run([sys.executable, *check]).returncode == 0
    server.stop()
    assert subprocess.run([sys.executable, *check], capture_output=True).returncode == 1
