"""The commands that suspend, rename, recover, invite and appoint players, and the audit log."""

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
from adapters.cli._output import print_table
from engines.values import plural
from service.base import AdjournError, as_json, printable, wall_clock
from service.games import leave_all_games
from service.kernel import DEFAULT_LIMIT, Database, open_existing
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
    list_invitations,
    make_invitation,
    one_player,
    read_audit_log,
    role_of,
    suspension_of,
    withdraw_invitation,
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


def invite(
    uses: Annotated[int, typer.Option(help="How many people may sign up with it.")] = 1,
    term: Term = None,
    reason: options.Reason = "",
    db: options.Db = None,
    config: options.Config = None,
    json: options.Json = False,
) -> None:
    """Print an invitation to sign up, for a server where `sign_up` is `invitation`."""
    settings, why = options.read_settings(db, config), Attribution(reason)
    with open_existing(settings.db) as database:
        code = database.write(partial(make_invitation, by=why, uses=uses, seconds=read_term(term)))
    link = f"{settings.http.public_url or '/'}join?invitation={code}"
    if json:
        print(as_json({"invitation": code, "link": link, "uses": uses}, indent=2))
    else:
        print(f"Invitation: {code}\nLink:       {link}")
        print(f"It is good for {plural(uses, 'sign-up')}, and is not shown again.")


def uninvite(
    invitation: Annotated[str, typer.Argument(help="Itself, or its id in `adjourn invitations`.")],
    reason: options.Reason = "",
    db: options.Db = None,
    config: options.Config = None,
) -> None:
    """Withdraw an invitation. Those who have signed up with it stay."""
    with options.existing_database(db, config) as database:
        database.write(partial(withdraw_invitation, code_or_id=invitation, by=Attribution(reason)))
    print("Withdrew the invitation.")


def invitations(
    db: options.Db = None, config: options.Config = None, json: options.Json = False
) -> None:
    """List the invitations that can still be used."""
    with options.existing_database(db, config) as database:
        found = database.read(partial(list_invitations, now=wall_clock.now()))
    if json:
        print(as_json({"invitations": found}, indent=2))
    else:
        print_table([vars(each) for each in found], "There are no invitations.")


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


@contextmanager
def _finding(
    player: str, by: By | None, db: str | None, config: Path | None
) -> Iterator[tuple[Database, Player]]:
    with options.existing_database(db, config) as database:
        yield database, database.read(lambda connection: one_player(connection, player, by))


def _say(sentence: str, json: bool, player: Player, **more: object) -> None:
    fields = {"id": player.id, "name": player.name, **more}
    print(as_json(fields, indent=2) if json else printable(sentence))
