"""The audit log: what operators and moderators did, and why."""

import getpass
import os
from dataclasses import dataclass
from datetime import datetime

from attrs import field, frozen
from sqlalchemy import Connection, func, insert, select, tuple_, update

from engines.values import GameId, PlayerId
from service.base import BadQuery, printable, to_datetime
from service.kernel import DEFAULT_LIMIT, Transaction, page, read_cursor
from service.players._records import players_by_id
from service.players._tables import audit_log

LONGEST_REASON = 200
_LONGEST_DETAIL = 1000


def clean_reason(typed: str, longest: int = LONGEST_REASON) -> str:
    """Returns it on one line that is safe to print. Raises BadQuery if it is too long."""
    if len(reason := printable(" ".join(typed.split()))) > longest:
        raise BadQuery("reason", f"has at most {longest} characters")
    return reason


@frozen
class Attribution:
    """Who does something, and why. With no player, it is whoever runs this command."""

    reason: str = field(default="", converter=clean_reason)
    player: PlayerId | None = None


@dataclass(frozen=True)
class AuditEntry:
    at: datetime
    by: str
    by_id: PlayerId | None
    """It is None for a command."""
    action: str
    player: str | None
    player_id: PlayerId | None
    game: GameId | None
    detail: str
    reason: str


@dataclass(frozen=True)
class AuditPage:
    entries: list[AuditEntry]
    next: str | None


def record_action(
    connection: Connection,
    by: Attribution,
    action: str,
    *,
    player: PlayerId | None = None,
    game: GameId | None = None,
    detail: str = "",
) -> None:
    """Call it in the transaction that acts. Erasing `player` blanks the detail and the reason."""
    now = Transaction.of(connection).now
    row = {
        "at": now,
        # It keeps the entries of one transaction in order.
        "id": connection.scalar(select(func.count()).where(audit_log.c.at == now)),
        "actor_id": by.player,
        "login": _login() if by.player is None else "",
        "action": action,
        "target_id": player,
        "game_id": game,
        "detail": printable(detail)[:_LONGEST_DETAIL],
        "reason": by.reason,
    }
    connection.execute(insert(audit_log), row)


def read_audit_log(
    connection: Connection,
    player: PlayerId | None = None,
    limit: int = DEFAULT_LIMIT,
    cursor: str | None = None,
) -> AuditPage:
    """The newest entry comes first. With `player`, it gives what was done to them or by them."""
    log = audit_log.c
    query = select(audit_log).order_by(log.at.desc(), log.id.desc())
    if player is not None:
        query = query.where((log.target_id == player) | (log.actor_id == player))
    if cursor:
        query = query.where(tuple_(log.at, log.id) < tuple(read_cursor(cursor, int, int)))
    rows, following = page(connection, query, limit, lambda row: (row.at, row.id))
    named = players_by_id(connection, {p for r in rows for p in (r.actor_id, r.target_id) if p})
    entries = [
        AuditEntry(
            at=to_datetime(row.at),
            by=named[row.actor_id].name if row.actor_id else f"{row.login} (command line)",
            by_id=row.actor_id,
            action=row.action,
            player=named[row.target_id].name if row.target_id else None,
            player_id=row.target_id,
            game=row.game_id,
            detail=row.detail,
            reason=row.reason,
        )
        for row in rows
    ]
    return AuditPage(entries, following)


def blank_audit_entries(connection: Connection, player: PlayerId) -> None:
    """Their text may hold the player's names and addresses."""
    about_them = update(audit_log).where(audit_log.c.target_id == player)
    connection.execute(about_them.where(audit_log.c.action != "erase").values(detail="", reason=""))


def _login() -> str:
    try:
        return printable(os.environ.get("SUDO_USER") or getpass.getuser())[:LONGEST_REASON]
    except (KeyError, OSError):
        # A container's user may have no name.
        return f"user {os.getuid()}"
