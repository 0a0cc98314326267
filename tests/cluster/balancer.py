"""Real HAProxy, configured as docs/scaling.md says, but on loopback and on free ports."""

import re
import shutil
import socket
import subprocess

import pytest

from adapters._registry import GAMES
from adapters.cli._server import default_settings
from tests.harness.servers import ROOT, Reachable
from tests.harness.waiting import eventually

_LISTENERS = {port: name for name, port in default_settings(GAMES).ports.items()}
_SERVERS = {"10.0.0.11": 0, "10.0.0.12": 1}

needs_haproxy = pytest.mark.skipif(
    not shutil.which("haproxy"),
    reason="haproxy is not on PATH: `apt install haproxy` puts it in /usr/sbin",
)


def _documented(language):
    page = (ROOT / "docs" / "scaling.md").read_text()
    (block,) = re.findall(rf"```{language}\n(.*?)```", page, re.DOTALL)
    return block


def server_settings():
    return re.sub(r"10\.0\.0\.\d+", "127.0.0.1", _documented("toml"))


class Balancer(Reachable):
    def __init__(self, servers, folder):
        self.ports, self._sockets, self._stats = {}, [], folder / "stats"

        def bind(match):
            # Handed over open, so that nothing else can take the port first.
            self._sockets.append(sock := socket.create_server(("127.0.0.1", 0)))
            self.ports[_LISTENERS[int(match[1])]] = sock.getsockname()[1]
            return f"bind fd@{sock.fileno()}"

        def server(match):
            return f"127.0.0.1:{servers[_SERVERS[match[1]]].ports[_LISTENERS[int(match[2])]]}"

        config = re.sub(r"bind :(\d+)", bind, _documented("haproxy"))
        config = re.sub(r"(\d+\.\d+\.\d+\.\d+):(\d+)", server, config)
        (folder / "haproxy.cfg").write_text(f"global\n stats socket {self._stats}\n{config}")
        self._process = subprocess.Popen(
            ["haproxy", "-db", "-f", folder / "haproxy.cfg"],
            pass_fds=[sock.fileno() for sock in self._sockets],
        )
        eventually(lambda: self._stats.exists() or self._process.poll() is not None)
        assert self._process.poll() is None, "haproxy did not start"

    def healthy(self):
        """For each server, whether it is sent connections and has passed its latest check."""
        with socket.socket(socket.AF_UNIX) as sock:
            sock.connect(str(self._stats))
            sock.sendall(b"show stat\n")
            rows = [line.split(",") for line in sock.makefile().read().splitlines()]
        status, check = rows[0].index("status"), rows[0].index("check_status")
        return [
            row[status] == "UP" and row[check].endswith("L7OK")
            for row in rows
            if row[0] == "health" and row[1] != "BACKEND"
        ]

    def close(self):
        self._process.kill()
        self._process.wait()
        for sock in self._sockets:
            sock.close()
