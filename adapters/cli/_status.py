"""`adjourn status`."""

from collections.abc import Mapping
from typing import Annotated

import typer

from adapters.cli import _options as options
from adapters.cli._output import print_table
from service.base import as_json, printable
from service.kernel import open_existing
from service.monitoring import ServerReport
from service.operations import ServiceStatus, service_status_from_outside


def status(
    db: options.Db = None,
    config: options.Config = None,
    json: options.Json = False,
    check: Annotated[bool, typer.Option("--check", help="Exit with 1 on any problem.")] = False,
) -> None:
    """Say whether the servers are well: connections, commits, backups, webhooks and jobs."""
    settings = options.read_settings(db, config)
    with open_existing(settings.db) as database:
        found = service_status_from_outside(database, settings)
    if json:
        print(as_json(found, indent=2))
    else:
        _print_status(found)
    raise typer.Exit(1 if check and found.problems else 0)


def _print_status(found: ServiceStatus) -> None:
    print("\n".join(f"Problem: {printable(each)}." for each in found.problems) or "All is well.")
    for server in found.servers:
        _print_server(server)
    backup = (
        f"{found.last_backup:%Y-%m-%d %H:%M} UTC" if found.last_backup else "none in backup.folder"
    )
    print(f"\nLast backup:  {backup}\nOpen reports: {found.open_reports}\n")
    print_table([vars(each) for each in found.webhooks], "The settings name no webhook.")
    print()
    print_table([vars(each) for each in found.jobs], "No job is owed.")


def _print_server(server: ServerReport) -> None:
    print(f"\nServer {printable(server.name)}, up since {server.started_at:%Y-%m-%d %H:%M} UTC")
    print(f"  Connections: {_counted(server.connections)}")
    print(f"  Tables:      {_counted(server.tables)}")
    times = ""
    if server.commits:
        times = (
            f", {server.commit_ms:.1f} ms each, the slowest within {server.slowest_commit_ms:g} ms"
        )
    print(f"  Commits:     {server.commits} in five minutes{times}")


def _counted(counts: Mapping[str, int]) -> str:
    parts = ", ".join(f"{name} {count}" for name, count in counts.items())
    return f"{sum(counts.values())} ({parts})" if parts else "0"
