"""The `adjourn` command."""

import errno
import io
import os
import sys
from collections.abc import Sequence
from contextlib import suppress
from typing import Annotated

import typer

from adapters._failures import first_cause
from adapters.cli._commands import LazyGroup
from service.base import AdjournError, printable

_CANNOT_WRITE = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG, errno.EIO)

app = typer.Typer(
    cls=LazyGroup,
    help="A server for five turn-based games that never loses a move it has announced.",
    no_args_is_help=True,
    add_completion=False,
    # Its tracebacks would print local variables, and passwords among them.
    pretty_exceptions_enable=False,
)


def _version() -> str:
    from importlib.metadata import version

    return f"adjourn {version('adjourn')}"


def _print_version(wanted: bool) -> None:
    if wanted:
        print(_version())
        raise typer.Exit


@app.callback()
def _global_options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def main(arguments: Sequence[str] | None = None) -> None:
    if isinstance(sys.stdout, io.TextIOWrapper):
        # A name may have letters that the terminal's encoding lacks.
        sys.stdout.reconfigure(errors="backslashreplace")
    try:
        _run(arguments)
    except* (AdjournError, OSError) as failures:
        failure = first_cause(failures)
        if isinstance(failure, OSError):
            if failure.errno not in _CANNOT_WRITE:
                raise
            failure = AdjournError(f"cannot write: {failure.strerror}")
        with suppress(OSError):
            print(f"adjourn: {printable(str(failure))}", file=sys.stderr)
    # Success has exited already. Python before 3.11.4 would wrap an exit from within `except*`.
    sys.exit(1)


def _run(arguments: Sequence[str] | None) -> None:
    try:
        if list(sys.argv[1:] if arguments is None else arguments) == ["--version"]:
            # Typer loads Pydantic to read any flag, which triples the wait.
            print(_version())
            sys.exit(0)
        app(arguments, prog_name="adjourn")
    finally:
        _flush_output()


def _flush_output() -> None:
    try:
        if sys.stdout is not None:
            sys.stdout.flush()
    except OSError as error:
        # Or Python would try again as it exits, and complain in its own words.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
        # A reader such as `head` that has had enough is not worth a word.
        if error.errno == errno.EPIPE:
            sys.exit(1)
        raise
