"""`adjourn roster`."""

import sys
from collections import Counter
from contextlib import ExitStack
from pathlib import Path
from typing import Annotated

import typer

from adapters.cli import _options as options
from adapters.cli._copies import Force
from adapters.cli._history import AsCsv
from adapters.cli._output import print_csv, print_table
from engines.values import plural
from service.base import AdjournError, as_json, csv_text, home_expanded, printable
from service.operations import (
    LARGEST_ROSTER,
    BadRoster,
    Enrolled,
    Enrolment,
    enrol,
    read_roster,
    reading,
    writing,
)
from service.players import Attribution


def roster(
    file: Annotated[
        Path, typer.Argument(help="A CSV file with a column of names, or - for stdin.")
    ],
    tournament: Annotated[
        int | None, typer.Option(metavar="ID", help="Enter them all in this tournament.")
    ] = None,
    column: Annotated[
        list[str] | None,
        typer.Option(metavar="HEADING", help="The column of names. Several are joined."),
    ] = None,
    no_heading: Annotated[bool, typer.Option("--no-heading", help="Each line is a name.")] = False,
    encoding: Annotated[str | None, typer.Option(help="Such as cp1250.")] = None,
    existing: Annotated[
        bool, typer.Option("--existing", help="Accept accounts that no roster made.")
    ] = False,
    new_keys: Annotated[
        bool, typer.Option("--new-keys", help="Replace the secrets that an earlier run gave out.")
    ] = False,
    dry_run: Annotated[bool, typer.Option("--dry-run", help="Change nothing.")] = False,
    output: Annotated[
        Path | None, typer.Option(metavar="FILE", help="Write the keys to a private CSV file.")
    ] = None,
    force: Force = False,
    csv: AsCsv = False,
    json: options.Json = False,
    reason: options.Reason = "",
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """Make a class's accounts from a list of names, and print their keys."""
    if json and (csv or output):
        raise AdjournError("--json cannot go with --csv or --output")
    if no_heading and column:
        raise AdjournError("--no-heading cannot go with --column")
    with reading(home_expanded(file)) as (source, _):
        data = source.read(LARGEST_ROSTER + 1)
    listed = read_roster(data, column or (), headed=not no_heading, encoding=encoding)
    _tell(*listed.notes)
    how = Enrolment(
        by=Attribution(reason),
        tournament=tournament,
        new_keys=new_keys,
        existing=existing,
        dry_run=dry_run,
    )
    with options.existing_database(db, config) as database, ExitStack() as stack:
        # The file is opened first, so that no keys are made that could not be written.
        kept = None
        if output and not dry_run:
            kept = stack.enter_context(writing(home_expanded(output), database, replace=force))
        try:
            enrolled = enrol(database, listed, how)
        except BadRoster as bad:
            _tell(*(f"line {line}: {problem}" for line, problem in bad.problems.items()))
            raise
        rows = list(map(vars, enrolled))
        if kept:
            # Excel takes a file for UTF-8 only by this mark.
            kept.write(csv_text([rows[0], *(row.values() for row in rows)]).encode("utf-8-sig"))
        elif json:
            print(as_json({"accounts": rows}, indent=2))
        elif csv:
            print_csv(rows[0], rows)
        else:
            print_table(rows, "")
    _tell(*_summary(enrolled, how))


def _summary(enrolled: list[Enrolled], how: Enrolment) -> list[str]:
    counts = Counter(each.status for each in enrolled)
    made, had = plural(counts["new"], "account"), len(enrolled) - counts["new"]
    if how.dry_run:
        return [f"This would make {made}, beside {had} made before. Nothing was changed."]
    lines = [f"Made {made}" + f", beside {had} made before" * bool(had) + "."]
    if how.tournament is not None:
        lines.append(f"All are entered in tournament {how.tournament}.")
    if any(each.key for each in enrolled):
        lines.append("Pass each row on in private. Its secrets cannot be shown again.")
    elif not how.new_keys:
        lines.append("Their keys stand. If those are lost, --new-keys replaces them.")
    return lines


def _tell(*lines: str) -> None:
    for line in lines:
        print(printable(line), file=sys.stderr)
