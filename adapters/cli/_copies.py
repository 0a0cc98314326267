"""The commands that copy a database, and bring a copy back."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from typing import Annotated

import typer

from adapters._registry import load_games
from adapters.cli import _options as options
from adapters.cli._output import progress_bars
from adapters.cli._stopping import cleaning_up_on_signals
from engines.values import plural
from service.base import AdjournError, Progress, home_expanded, printable
from service.kernel import open_existing
from service.operations import (
    STANDARD_STREAM,
    BackupFolder,
    BadRecord,
    Restore,
    back_up,
    export_database,
    name_of,
    summary_of,
)

_TARGET = "- is standard output, and a name that ends in .gz is packed."
File = Annotated[Path, typer.Argument(metavar="FILE", help=_TARGET)]
Source = Annotated[
    Path, typer.Argument(metavar="FILE", help="- is standard input. It may be gzip.")
]
Force = Annotated[bool, typer.Option("--force", help="Replace FILE if it exists.")]
AllowDamage = Annotated[
    bool, typer.Option("--allow-damage", help="Go ahead even with games that do not replay.")
]


def backup(
    file: Annotated[
        Path | None,
        typer.Argument(metavar="[FILE]", help=f"{_TARGET} With none, backup.folder gets one."),
    ] = None,
    force: Force = False,
    db: options.Db = None,
    config: options.Config = None,
    allow_damage: AllowDamage = False,
) -> None:
    """Copy a SQLite database and check the copy, even during play."""
    settings = options.read_settings(db, config)
    with _long_work() as progress, open_existing(settings.db, older=True) as database:
        if file is None:
            file, damage = BackupFolder.of(database, settings).take(database, load_games, progress)
        else:
            damage = back_up(
                database,
                home_expanded(file),
                progress,
                replace=force,
                load_games=load_games,
                allow_damage=allow_damage,
            )
    _report("Backed up", file)
    if damage:
        print(f"adjourn: the copy has damage: {printable(summary_of(damage))}", file=sys.stderr)


def export(
    file: File, force: Force = False, db: options.Db = None, config: options.Config = None
) -> None:
    """Write the players and the log as JSON Lines, even during play."""
    location = options.read_settings(db, config).db
    with _long_work() as progress, open_existing(location, older=True) as database:
        records = export_database(database, home_expanded(file), progress, replace=force)
    _report(f"Exported {plural(records, 'record')}", file)


def import_(
    file: Source,
    allow_damage: AllowDamage = False,
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """Fill a new database from an export, all or nothing."""
    with _long_work() as progress, _naming_bad_records(file, "imported"):
        job = Restore(options.read_settings(db, config).db, load_games, progress, allow_damage)
        job.run_import(home_expanded(file))
    print(f"Imported {plural(job.records, 'record')}, with {plural(job.games, 'game')}.")


def restore(
    file: Source,
    allow_damage: AllowDamage = False,
    keep_schema: Annotated[
        bool, typer.Option("--keep-schema", help="Do not upgrade it: for an older Adjourn.")
    ] = False,
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """Put a backup or an export in the database's place, and keep what was there."""
    location = options.read_settings(db, config).db
    with _long_work() as progress, _naming_bad_records(file, "restored"):
        job = Restore(location, load_games, progress, allow_damage, keep_schema)
        kept = job.run(home_expanded(file))
    print(f"Restored {plural(job.games, 'game')} from {name_of(file)}.")
    if kept:
        print(f"What it replaced is kept as {kept}.")


@contextmanager
def _long_work() -> Iterator[Progress]:
    with cleaning_up_on_signals(), progress_bars() as progress:
        yield progress


@contextmanager
def _naming_bad_records(file: Path, done: str) -> Iterator[None]:
    try:
        yield
    except BadRecord as bad:
        raise AdjournError(f"{name_of(file)}, {bad}. Nothing was {done}.") from None


def _report(done: str, file: Path) -> None:
    if file == STANDARD_STREAM:
        print(f"{done}.", file=sys.stderr)
    else:
        print(f"{done} to {file}.")
