"""The commands that suspend, rename, recover and appoint players."""

from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Annotated

import typer
from sqlalchemy import Connection

from adapters._registry import HOSTED
from adapters.cli import _options as options
from adapters.cli._moderation import PlayerBy
from adapters.cli._output import print_outcome
from engines.values import plural
from service.base import AdjournError, printable
from service.games import leave_all_games
from service.kernel import Database
from service.moderation import (
    lock_name,
    read_term,
    recover_account,
    set_name,
    set_role,
    suspend_player,
    unsuspend_player,
)
from service.players import (
    Attribution,
    By,
    Player,
    Role,
    one_player,
    role_of,
    suspension_of,
)

Who = Annotated[str, typer.Argument(help="An id or a name.")]
Term = Annotated[
    str | None, typer.Option("--for", metavar="TIME", help="Such as 12h or 7d. Else it has no end.")
]


def suspend(
    player: Who,
    term: Term = None,
    resign: Annotated[
        bool,
        typer.Option("--resign/--wait", help="Resign their games, or leave them as if absent."),
    ] = False,
    reason: Annotated[str, typer.Option(help="Why. The player is shown it.")] = "",
    by: PlayerBy = None,
    db: options.Db = None,
    config: options.Config = None,
    json: options.Json = False,
) -> None:
    """Stop a player on every port and server. They can still read, export and delete."""
    why, seconds, resigned = Attribution(reason), read_term(term), 0
    with _finding(player, by, db, config) as (database, found):
        database.write(
            partial(suspend_player, player=found, by=why, seconds=seconds, resign=resign)
        )
        suspension = database.read(partial(suspension_of, player=found.id))
        if resign:
            resigned = leave_all_games(database, HOSTED, found.id)
    until = suspension.until if suspension else None
    ends = f"until {until:%Y-%m-%d %H:%M} UTC" if until else "until `adjourn unsuspend`"
    games = f"Resigned {plural(resigned, 'game')}." if resign else "Their games wait."
    _say(f"Suspended {found.name} {ends}. {games}", json, found, until=until, resigned=resigned)


def unsuspend(
    player: Who,
    reason: options.Reason = "",
    by: PlayerBy = None,
    db: options.Db = None,
    config: options.Config = None,
    json: options.Json = False,
) -> None:
    """End a suspension."""
    with _finding(player, by, db, config) as (database, found):
        database.write(partial(unsuspend_player, player=found, by=Attribution(reason)))
    _say(f"{found.name} may play again.", json, found)


def rename(
    player: Who,
    to: Annotated[str | None, typer.Option(metavar="NAME", help="Their new name.")] = None,
    reset: Annotated[bool, typer.Option("--reset", help="Leave them only a label.")] = False,
    lock: Annotated[
        bool | None, typer.Option("--lock/--unlock", help="Whether they are kept from changing it.")
    ] = None,
    reason: options.Reason = "",
    by: PlayerBy = None,
    db: options.Db = None,
    config: options.Config = None,
    json: options.Json = False,
) -> None:
    """Change or reset a player's name, or lock it."""
    if (to is not None and reset) or (to is None and not reset and lock is None):
        raise AdjournError("rename takes --to NAME or --reset, or else --lock or --unlock")
    why = Attribution(reason)

    def work(connection: Connection) -> Player:
        if lock is not None:
            lock_name(connection, found, why, locked=lock)
        return set_name(connection, found, to, why) if reset or to is not None else found

    with _finding(player, by, db, config) as (database, found):
        renamed = database.write(work)
    state = {None: "", True: " The name is locked.", False: " The name is unlocked."}[lock]
    _say(f"Player {found.id} is called {renamed.name}.{state}", json, renamed)


def recover(
    player: Who,
    sign_out: Annotated[
        bool, typer.Option("--sign-out", help="Also end their sign-ins and key, as after a theft.")
    ] = False,
    reason: options.Reason = "",
    by: PlayerBy = None,
    db: options.Db = None,
    config: options.Config = None,
    json: options.Json = False,
) -> None:
    """Print a new recovery code for an account. It replaces the old one."""
    why = Attribution(reason)
    with _finding(player, by, db, config) as (database, found):
        code = database.write(partial(recover_account, player=found, by=why, sign_out=sign_out))
    _say(f"Recovery code of {found.name}: {code}", json, found, recovery_code=code)


def role(
    player: Who,
    role: Annotated[
        Role | None, typer.Argument(case_sensitive=False, help="Without it, theirs is printed.")
    ] = None,
    reason: options.Reason = "",
    by: PlayerBy = None,
    db: options.Db = None,
    config: options.Config = None,
    json: options.Json = False,
) -> None:
    """Make an account a moderator, which opens /admin to it, or a plain player again."""
    with _finding(player, by, db, config) as (database, found):
        if role is not None:
            database.write(partial(set_role, player=found, role=role, by=Attribution(reason)))
        held = database.read(partial(role_of, player=found.id))
    _say(f"{found.name} is a {held}.", json, found, role=held)


@contextmanager
def _finding(
    player: str, by: By | None, db: str | None, config: Path | None
) -> Iterator[tuple[Database, Player]]:
    with options.existing_database(db, config) as database:
        yield database, database.read(lambda connection: one_player(connection, player, by))


def _say(sentence: str, json: bool, player: Player, **more: object) -> None:
    print_outcome(printable(sentence), json, id=player.id, name=player.name, **more)
