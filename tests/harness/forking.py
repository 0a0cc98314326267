"""Runs `adjourn` in a fork of a process that has imported it, which spares a second each time."""

import multiprocessing
import os
import signal
import subprocess
import sys
import tempfile
from multiprocessing.reduction import DupFd
from pathlib import Path

_CONTEXT = multiprocessing.get_context("forkserver")
_CONTEXT.set_forkserver_preload(["tests.harness.forking_parent"])


class _Inherited:
    """A file that arrives in the child as a descriptor."""

    def __init__(self, file):
        self._descriptor = file.fileno()

    def __reduce__(self):
        return _detach, (DupFd(self._descriptor),)


def _detach(duplicate):
    return duplicate.detach()


def _run(command, environment, cwd, *outputs):
    from adapters.cli.main import main
    from tests.harness.start_up.sitecustomize import put_the_date_on

    for number, descriptor in enumerate(outputs, 1):
        os.dup2(descriptor, number)
        os.close(descriptor)
    sys.stdout, sys.stderr = open(1, "w"), open(2, "w", buffering=1)  # noqa: SIM115
    os.environ.clear()
    os.environ.update(environment)
    put_the_date_on()
    os.chdir(cwd)
    sys.argv = command
    main()


class Fork:
    """As much of `subprocess.Popen` as the tests use. By default, `stdout` is a pipe of text."""

    def __init__(self, command, *, env, stderr, stdout=None, cwd=None):
        self.args = command
        reading, writing = os.pipe()
        self.stdout = os.fdopen(reading)
        with os.fdopen(writing, "wb") as pipe:
            outputs = _Inherited(stdout or pipe), _Inherited(stderr)
            arguments = command, env, cwd or Path.cwd(), *outputs
            self._process = _CONTEXT.Process(target=_run, args=arguments, daemon=True)
            self._process.start()
        self.pid = self._process.pid

    @property
    def returncode(self):
        return self._process.exitcode

    def poll(self):
        return self.returncode

    def wait(self, timeout=None):
        self._process.join(timeout)
        if self.returncode is None:
            raise subprocess.TimeoutExpired(self.args, timeout)
        return self.returncode

    def send_signal(self, number):
        if self.returncode is None:
            os.kill(self.pid, number)

    def terminate(self):
        self.send_signal(signal.SIGTERM)

    def kill(self):
        self.send_signal(signal.SIGKILL)


def run(command, *, timeout=None, **how):
    """As `subprocess.run`, with both outputs captured as text."""
    with tempfile.TemporaryFile("w+") as out, tempfile.TemporaryFile("w+") as errors:
        process = Fork(command, stdout=out, stderr=errors, **how)
        process.stdout.close()
        try:
            status = process.wait(timeout)
        finally:
            process.kill()
        out.seek(0)
        errors.seek(0)
        return subprocess.CompletedProcess(command, status, out.read(), errors.read())
