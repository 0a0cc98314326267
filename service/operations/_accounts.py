"""Makes an account of a player who has only played over TCP."""

from attrs import frozen
from sqlalchemy import Connection, select

from engines.values import Refusal
from service.base import AdjournError, wall_clock
from service.kernel import Database
from service.players import (
    Attribution,
    Keys,
    Player,
    Realm,
    check_name,
    issue_keys,
    make_account,
    players,
    record_action,
    replace_recovery_code,
    reserve,
)


@frozen
class Issued:
    player: Player
    keys: Keys
    recovery_code: str | None
    """It is given only for one who was no account before."""


def give_keys(
    database: Database, player: Player, new_name: str | None = None, reason: str = ""
) -> Issued:
    """The id stays, and with it all history."""

    def work(connection: Connection) -> Issued:
        realm = connection.scalar(select(players.c.realm).filter_by(id=player.id))
        if realm in (Realm.BOT, Realm.ERASED):
            what = "a bot" if realm == Realm.BOT else "erased"
            raise AdjournError(f"{player.name} is {what}, and can have no key")
        name = new_name or player.chosen_name
        # A Mastermind username was never theirs alone, so it is judged as a new name is.
        if name and (realm != Realm.NAME or name != player.chosen_name):
            if isinstance(checked := check_name(connection, name, player.id), Refusal):
                raise AdjournError(f"{name!r:.60}: {checked.reason} --name gives them another.")
            name = checked
        account, now = make_account(connection, player.id, name), wall_clock.now()
        if name:
            reserve(connection, player.id, name, beside_lookalikes=True)
        renamed = f"{player.name} → {account.name}" if account.name != player.name else ""
        record_action(connection, Attribution(reason), "key", player=player.id, detail=renamed)
        code = None
        if not player.protected:
            code = replace_recovery_code(database, connection, player.id, now)
        return Issued(account, issue_keys(connection, player.id, now), code)

    return database.write(work)
