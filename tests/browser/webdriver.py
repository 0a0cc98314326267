"""Drives Debian's Firefox and WebKit, which Playwright cannot: it needs builds of its own.

Both take WebDriver's commands, WebKit over HTTP and Firefox over its Marionette socket.
"""

import json
import os
import shutil
import signal
import socket
import subprocess
from contextlib import ExitStack, contextmanager, suppress

import httpx
import pytest

from tests.harness.servers import ENVIRONMENT
from tests.harness.waiting import PATIENCE, eventually, free_port

SHIFT, HOME = "\ue008", "\ue011"

_QUIET_FIREFOX = {
    "app.normandy.enabled": False,
    "browser.region.network.url": "",
    "browser.startup.page": 0,
    "datareporting.policy.dataSubmissionEnabled": False,
    "dom.push.connection.enabled": False,
    "extensions.update.enabled": False,
    "media.gmp-manager.updateEnabled": False,
    "network.captive-portal-service.enabled": False,
    "network.connectivity-service.enabled": False,
    "network.dns.disabled": True,
    "network.trr.mode": 5,
    "services.settings.server": "data:,#remote-settings-dummy/v1",
    "toolkit.telemetry.server": "",
}
_PATHS = {"Navigate": "url", "ExecuteScript": "execute/sync", "PerformActions": "actions"}
_PATHS |= {"SetWindowRect": "window/rect"}


class Window:
    def __init__(self, command):
        self.command = command
        command("SetWindowRect", width=900, height=1100)

    def go(self, url):
        self.command("Navigate", url=url)

    def run(self, script, *arguments):
        return self.command("ExecuteScript", script=script, args=arguments)

    def press(self, key):
        steps = [{"type": "keyDown", "value": key}, {"type": "keyUp", "value": key}]
        self.command("PerformActions", actions=[{"type": "key", "id": "k", "actions": steps}])

    def click(self, x, y):
        steps = [{"type": "pointerMove", "x": round(x), "y": round(y), "duration": 0}]
        steps += [{"type": "pointerDown", "button": 0}, {"type": "pointerUp", "button": 0}]
        self.command("PerformActions", actions=[{"type": "pointer", "id": "m", "actions": steps}])


@contextmanager
def _running(package, command, folder, environment, **how):
    if not shutil.which(command[0]):
        pytest.skip(f"{command[0]} is not on PATH: `apt install {package}`")
    own = {name: value for name, value in ENVIRONMENT.items() if "proxy" not in name.lower()}
    own |= {"HOME": str(folder), "NO_AT_BRIDGE": "1", **environment}
    with subprocess.Popen(command, env=own, start_new_session=True, **how) as process:
        try:
            yield process
        finally:
            os.killpg(process.pid, signal.SIGTERM)


@contextmanager
def firefox(folder):
    preferences = _QUIET_FIREFOX | {"marionette.port": 0}
    lines = (f'user_pref("{name}", {json.dumps(value)});' for name, value in preferences.items())
    (folder / "user.js").write_text("\n".join(lines))
    program = ["firefox-esr", "--headless", "--marionette", "--no-remote", "--profile", folder]
    with ExitStack() as stack:
        # Without this, a release build ignores the empty address of its remote settings.
        environment = {"MOZ_REMOTE_SETTINGS_DEVTOOLS": "1"}
        stack.enter_context(_running("firefox-esr", program, folder, environment))
        announced = folder / "MarionetteActivePort"
        port = eventually(lambda: announced.exists() and announced.read_text(), 4 * PATIENCE)
        sock = stack.enter_context(socket.create_connection(("127.0.0.1", port), 4 * PATIENCE))
        stream = stack.enter_context(sock.makefile("rb"))

        def receive():
            length = b""
            while (digit := stream.read(1)).isdigit():
                length += digit
            return json.loads(stream.read(int(length)))

        def command(name, **parameters):
            message = json.dumps([0, 1, f"WebDriver:{name}", parameters]).encode()
            sock.sendall(b"%d:%s" % (len(message), message))
            _, _, error, result = receive()
            assert not error, error
            return (result or {}).get("value")

        receive()
        command("NewSession")
        yield Window(command)


@contextmanager
def webkit(folder):
    with ExitStack() as stack:
        screen = ["Xvfb", "-displayfd", "1", "-nolisten", "tcp", "-screen", "0", "1000x1200x24"]
        xvfb = stack.enter_context(_running("xvfb", screen, folder, {}, stdout=subprocess.PIPE))
        environment = {"DISPLAY": f":{int(xvfb.stdout.readline())}"}
        # There is no graphics card, and painting directly is cheaper than emulating one.
        environment |= {"WEBKIT_DISABLE_COMPOSITING_MODE": "1"}
        program = ["WebKitWebDriver", f"--port={(port := free_port())}"]
        stack.enter_context(_running("webkit2gtk-driver", program, folder, environment))
        http = stack.enter_context(
            httpx.Client(base_url=f"http://127.0.0.1:{port}", trust_env=False, timeout=4 * PATIENCE)
        )

        def post(path, **parameters):
            answer = http.post(path, json=parameters)
            assert answer.is_success, answer.text
            return answer.json()["value"]

        def start():
            with suppress(httpx.ConnectError):
                return post("/session", capabilities={})["sessionId"]

        session = eventually(start)
        yield Window(lambda name, **given: post(f"/session/{session}/{_PATHS[name]}", **given))
