"""Tables, CSV and progress bars. Whatever players have typed stays text in all of them."""

import sys
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import contextmanager, nullcontext
from datetime import datetime

import rich.progress
from rich import box
from rich.console import Console
from rich.table import Table
from rich.text import Text

from service.base import Progress, as_json, printable, write_csv

_NEVER_WRAP = 10_000


def print_outcome(words: str, json: bool, **fields: object) -> None:
    """Says what a command has done, in words that are safe to print or else as JSON."""
    print(as_json(fields, indent=2) if json else words)


def print_table(rows: Sequence[Mapping[str, object]], if_empty: str) -> None:
    if not rows:
        print(if_empty)
        return
    table = Table(box=box.SIMPLE_HEAD, show_edge=False, pad_edge=False)
    for heading, value in rows[0].items():
        is_number = isinstance(value, int | float)
        table.add_column(
            heading.replace("_", " "),
            justify="right" if is_number else "left",
            # Nothing is cut short: an id is of no use unless it is whole.
            overflow="fold",
            no_wrap=is_number and len(str(value)) < 20,
        )
    for row in rows:
        table.add_row(*(Text(_for_people(value)) for value in row.values()))
    Console(width=None if sys.stdout.isatty() else _NEVER_WRAP).print(table)


def print_csv(headings: Iterable[str], rows: Iterable[Mapping[str, object]]) -> None:
    write_csv(sys.stdout, headings, rows)


@contextmanager
def progress_bars() -> Iterator[Progress]:
    """They are drawn on standard error, if that is a terminal."""
    bars = rich.progress.Progress(
        console=Console(stderr=True),
        transient=True,
        disable=not sys.stderr.isatty(),
        redirect_stdout=sys.stdout.isatty(),
    )
    tasks: dict[str, rich.progress.TaskID] = {}

    def update(stage: str, done: int, total: int) -> None:
        if stage not in tasks:
            tasks[stage] = bars.add_task(stage)
        bars.update(tasks[stage], completed=done, total=total or None)

    # Older versions of rich end even a disabled display with a blank line.
    with nullcontext() if bars.disable else bars:
        yield update


def _for_people(value: object) -> str:
    if isinstance(value, datetime):
        return f"{value:%Y-%m-%d %H:%M}"
    if isinstance(value, float):
        return f"{value:.1f}"
    return "" if value is None else printable(str(value))
