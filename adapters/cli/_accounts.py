"""`adjourn key`."""

from typing import Annotated

import typer

from adapters.cli import _options as options
from adapters.cli._moderation import PlayerBy
from service.base import as_json, printable
from service.operations import give_keys
from service.players import one_player


def key(
    player: Annotated[str, typer.Argument(help="An id or a name.")],
    by: PlayerBy = None,
    name: Annotated[str | None, typer.Option(help="A new name for the account.")] = None,
    db: options.Db = None,
    config: options.Config = None,
    reason: options.Reason = "",
    json: options.Json = False,
) -> None:
    """Give a player a new key, and make them an account if they are none. Their history stays."""
    with options.existing_database(db, config) as database:
        found = database.read(lambda connection: one_player(connection, player, by))
        issued = give_keys(database, found, name, reason)
    if json:
        account = {"id": issued.player.id, "name": issued.player.name}
        keys = {"key": issued.keys.key, "othello_id": issued.keys.othello_id}
        print(as_json({**account, **keys, "recovery_code": issued.recovery_code}, indent=2))
        return
    print(f"Account:       {printable(issued.player.name)} (id {issued.player.id})")
    print(f"Key:           {issued.keys.key}")
    print(f"Othello id:    {issued.keys.othello_id}")
    if issued.recovery_code:
        print(f"Recovery code: {issued.recovery_code}")
    print("Pass these on in private; they are not shown again. Nothing else signs in over TCP now.")
