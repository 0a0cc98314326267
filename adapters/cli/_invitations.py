"""The commands that make, list and withdraw invitations to sign up."""

from functools import partial
from typing import Annotated

import typer

from adapters.cli import _options as options
from adapters.cli._output import print_outcome, print_table
from adapters.cli._people import Term
from engines.values import plural
from service.base import as_json, wall_clock
from service.kernel import open_existing
from service.moderation import (
    read_term,
)
from service.players import (
    Attribution,
    list_invitations,
    make_invitation,
    withdraw_invitation,
)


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
    json: options.Json = False,
) -> None:
    """Withdraw an invitation. Those who have signed up with it stay."""
    withdraw = partial(withdraw_invitation, code_or_id=invitation, by=Attribution(reason))
    with options.existing_database(db, config) as database:
        withdrawn = database.write(withdraw)
    print_outcome("Withdrew the invitation.", json, id=withdrawn)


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
