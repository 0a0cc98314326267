"""The `adjourn` command in this process, which spares each call a second of imports."""

import io
import json
from contextlib import redirect_stderr, redirect_stdout
from typing import NamedTuple

import pytest

from adapters.cli.main import main


class Printed(NamedTuple):
    out: str
    err: str


def run(*arguments, status=0):
    out, err = io.StringIO(), io.StringIO()
    with redirect_stdout(out), redirect_stderr(err), pytest.raises(SystemExit) as ended:
        main([str(each) for each in arguments])
    printed = Printed(out.getvalue(), err.getvalue())
    assert ended.value.code == status, printed
    return printed


def answer(*arguments):
    return json.loads(run(*arguments, "--json").out)


def error_of(*arguments):
    """The one line with which the command fails."""
    (line,) = run(*arguments, status=1).err.splitlines()
    assert line.startswith("adjourn: ")
    return line


def problems_in(db):
    return run("verify", "--db", db, status=1).out.splitlines()[:-1]


def is_sound(db):
    return run("verify", "--db", db).out.endswith(": no problems.\n")
