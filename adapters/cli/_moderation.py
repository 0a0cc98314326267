"""The commands that act on players, games and addresses, on a running server too."""

from typing import Annotated

import typer

from adapters._registry import HOSTED
from adapters.cli import _options as options
from adapters.cli._output import print_table
from engines.values import GameId, plural
from service.base import AdjournError, printable, read_game_id
from service.games import abandon_game
from service.kernel import SqliteDatabase, open_existing
from service.moderation import (
    ban_networks,
    erase_player,
    lift_ban,
    list_bans,
    networks_to_ban,
    read_network,
)
from service.players import By, label, one_player

_LONGEST_REASON = 200
_WAIT_FOR_READERS = 5.0

PlayerBy = Annotated[
    By | None, typer.Option(help="How to read the player, for digits that could be either.")
]


def erase(
    player: Annotated[str, typer.Argument(help="An id or a name.")],
    db: options.Db = None,
    config: options.Config = None,
    by: PlayerBy = None,
) -> None:
    """Remove a player's name, addresses and secrets for good. Their results stay, unnamed."""
    with options.existing_database(db, config) as database:
        found = database.read(lambda connection: one_player(connection, player, by))
        left = erase_player(database, found, HOSTED)
        print(f"Erased: now {label(found.id)}. Resigned {plural(left, 'unfinished game')}.")
        if isinstance(database, SqliteDatabase) and not database.empty_write_ahead_log(
            _WAIT_FOR_READERS
        ):
            print(f"A reader keeps old pages in the -wal file: erase {found.id} again after it.")


def abandon(
    game: Annotated[str, typer.Argument(help="Its id or its address.")],
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """End a game with no result."""
    game_id = GameId(read_game_id(str(game)))
    with options.existing_database(db, config) as database:
        abandon_game(database, game_id)
    print(f"Abandoned game {game_id}.")


def ban(
    address: Annotated[str | None, typer.Argument(help="An address or a network.")] = None,
    player: Annotated[
        str | None, typer.Option(help="Instead, the addresses that this player last used.")
    ] = None,
    reason: Annotated[str, typer.Option(help="A note for `adjourn bans`.")] = "",
    db: options.Db = None,
    config: options.Config = None,
    by: PlayerBy = None,
) -> None:
    """Refuse an address or a network on all listeners, and cut off its connections."""
    if (address is None) == (player is None):
        raise AdjournError("ban takes either an address or --player")
    if len(reason := printable(reason)) > _LONGEST_REASON:
        raise AdjournError(f"--reason has at most {_LONGEST_REASON} characters")
    settings = options.read_settings(db, config)
    with open_existing(settings.db) as database:
        if address is not None:
            networks = [read_network(address)]
        else:
            with database.reading() as connection:
                found = one_player(connection, player or "", by)
                networks = networks_to_ban(connection, found, settings.proxy.trusted)
        ban_networks(database, networks, reason)
    print(f"Banned {', '.join(map(str, networks))}.")


def unban(
    address: Annotated[str, typer.Argument(help="As `adjourn bans` lists it.")],
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """Lift a ban."""
    network = read_network(address)
    with options.existing_database(db, config) as database:
        lift_ban(database, network)
    print(f"Lifted the ban on {network}.")


def bans(db: options.Db = None, config: options.Config = None) -> None:
    """List the bans."""
    with options.existing_database(db, config) as database:
        print_table([vars(each) for each in database.read(list_bans)], "There are no bans.")
