"""The commands that act on players, games and addresses, on a running server too."""

from functools import partial
from typing import Annotated

import typer

from adapters._registry import HOSTED
from adapters.cli import _options as options
from adapters.cli._output import print_table
from engines.values import GameId, plural
from service.base import AdjournError, as_json, read_game_id
from service.games import abandon_game
from service.kernel import SqliteDatabase, open_existing
from service.moderation import (
    add_bans,
    doubts_about_ban,
    erase_player,
    lift_ban,
    list_bans,
    networks_to_ban,
    read_network,
)
from service.players import Attribution, By, label, one_player

_WAIT_FOR_READERS = 5.0

PlayerBy = Annotated[
    By | None, typer.Option(help="How to read the player, for digits that could be either.")
]


def erase(
    player: Annotated[str, typer.Argument(help="An id or a name.")],
    db: options.Db = None,
    config: options.Config = None,
    by: PlayerBy = None,
    reason: options.Reason = "",
) -> None:
    """Remove a player's name, addresses and secrets for good. Their results stay, unnamed."""
    with options.existing_database(db, config) as database:
        found = database.read(lambda connection: one_player(connection, player, by))
        left = erase_player(database, found, HOSTED, reason)
        print(f"Erased: now {label(found.id)}. Resigned {plural(left, 'unfinished game')}.")
        if isinstance(database, SqliteDatabase) and not database.empty_write_ahead_log(
            _WAIT_FOR_READERS
        ):
            print(f"A reader keeps old pages in the -wal file: erase {found.id} again after it.")


def abandon(
    game: Annotated[str, typer.Argument(help="Its id or its address.")],
    db: options.Db = None,
    config: options.Config = None,
    reason: options.Reason = "",
) -> None:
    """End a game with no result."""
    game_id = GameId(read_game_id(str(game)))
    with options.existing_database(db, config) as database:
        abandon_game(database, game_id, reason)
    print(f"Abandoned game {game_id}.")


def ban(
    address: Annotated[str | None, typer.Argument(help="An address or a network.")] = None,
    player: Annotated[
        str | None, typer.Option(help="Instead, the addresses that this player last used.")
    ] = None,
    reason: options.Reason = "",
    db: options.Db = None,
    config: options.Config = None,
    by: PlayerBy = None,
    yes: Annotated[bool, typer.Option("--yes", help="Do not ask about a wide ban.")] = False,
) -> None:
    """Refuse an address or a network on all listeners, and cut off its connections."""
    if (address is None) == (player is None):
        raise AdjournError("ban takes either an address or --player")
    why, settings = Attribution(reason), options.read_settings(db, config)
    with open_existing(settings.db) as database:
        with database.reading() as connection:
            found = None if player is None else one_player(connection, player, by)
            proxies = settings.proxy.trusted
            networks = (
                networks_to_ban(connection, found, proxies)
                if found
                else [read_network(address or "")]
            )
            doubts = doubts_about_ban(connection, networks, proxies, found)
        if doubts and not yes:
            _ask_before_banning(doubts)
        database.write(partial(add_bans, networks=networks, by=why, player=found))
    print(f"Banned {', '.join(map(str, networks))}.")


def unban(
    address: Annotated[str, typer.Argument(help="As `adjourn bans` lists it.")],
    db: options.Db = None,
    config: options.Config = None,
    reason: options.Reason = "",
) -> None:
    """Lift a ban."""
    network = read_network(address)
    with options.existing_database(db, config) as database:
        lift_ban(database, network, reason)
    print(f"Lifted the ban on {network}.")


def bans(db: options.Db = None, config: options.Config = None, json: options.Json = False) -> None:
    """List the bans."""
    with options.existing_database(db, config) as database:
        found = database.read(list_bans)
    if json:
        print(as_json({"bans": found}, indent=2))
    else:
        print_table([vars(each) for each in found], "There are no bans.")


def _ask_before_banning(doubts: list[str]) -> None:
    print(*doubts, "`adjourn suspend` stops one player and nobody else.", sep="\n")
    try:
        answer = input("Ban it all the same? [y/N] ")
    except (EOFError, OSError, RuntimeError):
        # Nobody is there to ask.
        print(answer := "")
    if answer.strip().lower() not in ("y", "yes"):
        raise AdjournError(f"nobody is banned. {' '.join(doubts)} With --yes it goes ahead")
