"""The commands that act on players, games and addresses, on a running server too."""

import sys
from functools import partial
from typing import Annotated

import typer

from adapters._registry import HOSTED
from adapters.cli import _options as options
from adapters.cli._output import print_outcome, print_table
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
    json: options.Json = False,
) -> None:
    """Remove a player's name, addresses and secrets for good. Their results stay, unnamed."""
    with options.existing_database(db, config) as database:
        found = database.read(lambda connection: one_player(connection, player, by))
        left = erase_player(database, found, HOSTED, reason)
        stale = isinstance(database, SqliteDatabase) and not database.empty_write_ahead_log(
            _WAIT_FOR_READERS
        )
    name = label(found.id)
    told = f"Erased: now {name}. Resigned {plural(left, 'unfinished game')}."
    if stale:
        told += f"\nA reader keeps old pages in the -wal file: erase {found.id} again after it."
    print_outcome(told, json, id=found.id, name=name, resigned=left, erase_again=stale)


def abandon(
    game: Annotated[str, typer.Argument(help="Its id or its address.")],
    db: options.Db = None,
    config: options.Config = None,
    reason: options.Reason = "",
    json: options.Json = False,
) -> None:
    """End a game with no result."""
    game_id = GameId(read_game_id(str(game)))
    with options.existing_database(db, config) as database:
        abandon_game(database, game_id, reason)
    print_outcome(f"Abandoned game {game_id}.", json, game=game_id)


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
    json: options.Json = False,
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
            # A script that names an address knows what it bans. One that names a player does not.
            unmeant = bool(found and doubts and doubts_about_ban(connection, networks, proxies))
        if doubts and not yes and not _goes_ahead(doubts, unattended=not unmeant):
            raise AdjournError(f"nobody is banned. {' '.join(doubts)} With --yes it goes ahead")
        database.write(partial(add_bans, networks=networks, by=why, player=found))
    banned = list(map(str, networks))
    print_outcome(f"Banned {', '.join(banned)}.", json, networks=banned, warnings=doubts)


def unban(
    address: Annotated[str, typer.Argument(help="As `adjourn bans` lists it.")],
    db: options.Db = None,
    config: options.Config = None,
    reason: options.Reason = "",
    json: options.Json = False,
) -> None:
    """Lift a ban."""
    network = read_network(address)
    with options.existing_database(db, config) as database:
        lift_ban(database, network, reason)
    print_outcome(f"Lifted the ban on {network}.", json, network=str(network))


def bans(db: options.Db = None, config: options.Config = None, json: options.Json = False) -> None:
    """List the bans."""
    with options.existing_database(db, config) as database:
        found = database.read(list_bans)
    if json:
        print(as_json({"bans": found}, indent=2))
    else:
        print_table([vars(each) for each in found], "There are no bans.")


def _goes_ahead(doubts: list[str], *, unattended: bool) -> bool:
    """Only a terminal is asked, since a script's input may be its list of addresses."""
    if sys.stdin is None or not sys.stdin.isatty():
        if unattended:
            print("adjourn: warning:", *doubts, file=sys.stderr)
        return unattended
    advice = "`adjourn suspend` stops one player and nobody else."
    question = "Ban it all the same? [y/N] "
    print(*doubts, advice, question, sep="\n", end="", file=sys.stderr, flush=True)
    return sys.stdin.readline().strip().lower() in ("y", "yes")
