"""`adjourn audit` and `adjourn reports`."""

from functools import partial
from typing import Annotated

import typer

from adapters.cli import _options as options
from adapters.cli._moderation import PlayerBy
from adapters.cli._output import print_table
from service.base import as_json
from service.kernel import DEFAULT_LIMIT
from service.moderation import (
    close_report,
    count_open_reports,
    open_reports,
)
from service.players import (
    Attribution,
    one_player,
    read_audit_log,
)


def audit(
    player: Annotated[str | None, typer.Option(help="Only what they did, or had done.")] = None,
    limit: Annotated[int, typer.Option(help="How many entries.")] = DEFAULT_LIMIT,
    cursor: Annotated[str | None, typer.Option(help="Where the last page ended.")] = None,
    by: PlayerBy = None,
    db: options.Db = None,
    config: options.Config = None,
    json: options.Json = False,
) -> None:
    """List who did what and why, newest first."""
    with options.existing_database(db, config) as database, database.reading() as connection:
        about = None if player is None else one_player(connection, player, by).id
        page = read_audit_log(connection, about, limit, cursor)
    if json:
        print(as_json(page, indent=2))
        return
    rows = [{k: v for k, v in vars(e).items() if not k.endswith("_id")} for e in page.entries]
    print_table(rows, "The audit log is empty.")
    if page.next:
        print(f"Older entries: --cursor {page.next}")


def reports(
    close: Annotated[int | None, typer.Option(metavar="ID", help="Close this one first.")] = None,
    reason: options.Reason = "",
    db: options.Db = None,
    config: options.Config = None,
    json: options.Json = False,
) -> None:
    """List the players' open reports, oldest first."""
    with options.existing_database(db, config) as database:
        if close is not None:
            database.write(partial(close_report, report=close, by=Attribution(reason)))
        found, count = database.read(lambda db: (open_reports(db), count_open_reports(db)))
    rows = [
        {
            "id": each.id,
            "at": each.at,
            "player": each.accused.name,
            "player_id": each.accused.id,
            "reported_by": each.reporter.name,
            "reason": each.reason,
            "chat": each.line and each.line.text,
        }
        for each in found
    ]
    if json:
        print(as_json({"reports": rows, "open": count}, indent=2))
        return
    print_table(rows, "No report is open.")
    if count > len(rows):
        print(f"{count - len(rows)} newer ones are not shown.")
