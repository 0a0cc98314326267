"""What a moderator can do about a player's name, recovery code and role."""

from sqlalchemy import Connection, Table, delete, update

from engines.values import Refusal
from service.base import search_form
from service.kernel import Transaction, post
from service.moderation._authority import NotDone, check_subject
from service.notes import Note, add_notes
from service.players import (
    PLAYER_CHANGED,
    Attribution,
    Player,
    Role,
    check_name,
    make_account,
    moderators,
    name_locks,
    players,
    record_action,
    replace_recovery_code,
    reserve,
    revoke_everything,
)


def set_name(connection: Connection, player: Player, typed: str | None, by: Attribution) -> Player:
    """With None, the player goes by their label. One with no account still signs in as before."""
    check_subject(connection, player, by)
    name = (
        typed
        if typed in (None, player.chosen_name)
        else check_name(connection, typed or "", player.id)
    )
    if isinstance(name, Refusal):
        raise NotDone(name.reason)
    renamed = Player(player.id, name, player.protected)
    if renamed == player:
        return player
    if player.protected:
        make_account(connection, player.id, name)
        reserve(connection, player.id, name)
    else:
        shown = {"name": name, "search_name": search_form(renamed.name)}
        connection.execute(update(players).filter_by(id=player.id).values(shown))
        post(connection, PLAYER_CHANGED, [player.id])
    add_notes(connection, [Note(player.id, "account.renamed", "A moderator changed your name.")])
    record_action(
        connection, by, "rename", player=player.id, detail=f"{player.name} → {renamed.name}"
    )
    return renamed


def lock_name(connection: Connection, player: Player, by: Attribution, *, locked: bool) -> None:
    check_subject(connection, player, by)
    if _mark(connection, name_locks, player, marked=locked):
        record_action(connection, by, "lock name" if locked else "unlock name", player=player.id)


def recover_account(
    connection: Connection, player: Player, by: Attribution, *, sign_out: bool = False
) -> str:
    """Returns a recovery code that replaces the old. `sign_out` ends every sign-in and key too."""
    check_subject(connection, player, by)
    _check_is_account(player)
    if sign_out:
        revoke_everything(connection, player.id)
    text = "A moderator issued a new recovery code for your account. The old one no longer works."
    add_notes(connection, [Note(player.id, "account.recovered", text)])
    detail = "sign-ins and key ended" if sign_out else ""
    record_action(connection, by, "recover", player=player.id, detail=detail)
    transaction = Transaction.of(connection)
    return replace_recovery_code(transaction.database, connection, player.id, transaction.now)


def set_role(connection: Connection, player: Player, role: Role, by: Attribution) -> None:
    check_subject(connection, player, by)
    _check_is_account(player)
    if _mark(connection, moderators, player, marked=role is Role.MODERATOR):
        record_action(connection, by, "role", player=player.id, detail=role.value)


def _check_is_account(player: Player) -> None:
    if not player.protected:
        raise NotDone(f"{player.name} has no account; `adjourn key` makes them one")


def _mark(connection: Connection, table: Table, player: Player, *, marked: bool) -> bool:
    """Gives the player a row in the table, or takes it away. Returns whether that is a change."""
    if not marked:
        return bool(connection.execute(delete(table).filter_by(player_id=player.id)).rowcount)
    transaction = Transaction.of(connection)
    row = transaction.database.insert(table).values(player_id=player.id, created_at=transaction.now)
    adding = row.on_conflict_do_nothing().returning(table.c.player_id)
    return connection.execute(adding).first() is not None
