"""The `adjourn` command."""

import sys
from importlib.metadata import version
from typing import Annotated

import typer

from adapters.cli import serve
from service.errors import AdjournError
from service.text import printable

app = typer.Typer(
    help="A server for five turn-based games that never loses a move it has announced.",
    no_args_is_help=True,
    add_completion=False,
    # Its tracebacks would print local variables, and passwords among them.
    pretty_exceptions_enable=False,
)
app.command()(serve.serve)


def _print_version(wanted: bool) -> None:
    if wanted:
        print(f"adjourn {version('adjourn')}")
        raise typer.Exit


@app.callback()
def _global_options(
    _: Annotated[
        bool, typer.Option("--version", callback=_print_version, help="Print the version.")
    ] = False,
) -> None:
    pass


def main() -> None:
    try:
        app(prog_name="adjourn")
    except* AdjournError as failures:
        # Trio wraps what its tasks raise.
        failure: BaseException = failures
        while isinstance(failure, BaseExceptionGroup):
            failure = failure.exceptions[0]
        print(f"adjourn: {printable(str(failure))}", file=sys.stderr)
        sys.exit(1)
