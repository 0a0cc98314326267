"""What players tell the moderators about another player, or about a line of chat."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, Connection, func, insert, select, true, update

from engines.values import Code, GameId, PlayerId, Refusal
from service.base import (
    SECOND,
    BadQuery,
    NotFound,
    could_be_an_id,
    printable,
    random_id,
    to_datetime,
)
from service.kernel import Transaction
from service.moderation._blocking import person_with_id
from service.moderation._tables import reports
from service.players import Attribution, Player, clean_reason, players_by_id, record_action

LONGEST_REPORT = 300
"""So many characters of any script fit in a form's body."""
REPORTS_A_DAY = 20
REPORTING_ONESELF = Refusal("You cannot report yourself.")
NO_REASON = Refusal("Say what the moderators should look at.")
TOO_LONG = Refusal(f"A report has at most {LONGEST_REPORT} characters.")
TOO_MANY_REPORTS = Refusal(
    f"You have sent {REPORTS_A_DAY} reports in a day. Try again tomorrow.", Code.TOO_MANY
)
_DAY = 86_400 * SECOND
_LONGEST_QUOTE, _LISTED = 1000, 100
_OPEN = reports.c.closed_at.is_(None)


@dataclass(frozen=True)
class ChatLine:
    game: GameId
    number: int
    text: str
    """It is the stored line, never the reporter's word for it."""


@dataclass(frozen=True)
class Report:
    id: int
    at: datetime
    reporter: Player
    accused: Player
    reason: str
    line: ChatLine | None


def file_report(
    connection: Connection,
    reporter: PlayerId,
    accused: PlayerId,
    reason: str,
    line: ChatLine | None = None,
) -> Refusal | None:
    """Sending the same report again, while it is open, changes nothing."""
    try:
        reason, now = clean_reason(reason, LONGEST_REPORT), Transaction.of(connection).now
    except BadQuery:
        return TOO_LONG
    if reporter == accused:
        return REPORTING_ONESELF
    if not reason and line is None:
        return NO_REASON
    row = {
        "player_id": reporter,
        "accused_id": accused,
        "reason": reason,
        "game_id": line and line.game,
        "line": line and line.number,
    }
    if connection.execute(select(reports.c.id).filter_by(**row).where(_OPEN)).first():
        return None
    lately = (reports.c.player_id == reporter) & (reports.c.created_at > now - _DAY)
    if (connection.scalar(select(func.count()).where(lately)) or 0) >= REPORTS_A_DAY:
        return TOO_MANY_REPORTS
    quote = line and printable(line.text)[:_LONGEST_QUOTE]
    connection.execute(insert(reports).values(id=random_id(), quote=quote, created_at=now, **row))
    return None


def report_player(
    connection: Connection, reporter: PlayerId, accused: int, reason: str
) -> Refusal | None:
    """Raises NotFound unless the accused is a person."""
    return file_report(connection, reporter, person_with_id(connection, accused).id, reason)


def count_open_reports(connection: Connection, reader: PlayerId | None = None) -> int:
    return connection.scalar(select(func.count()).where(_OPEN, _is_shown_to(reader))) or 0


def open_reports(
    connection: Connection, reader: PlayerId | None = None, accused: PlayerId | None = None
) -> list[Report]:
    """Gives the hundred that have waited longest. With no `reader`, it is for the operator."""
    query = select(reports).where(_OPEN, _is_shown_to(reader))
    if accused is not None:
        query = query.filter_by(accused_id=accused)
    rows = connection.execute(
        query.order_by(reports.c.created_at, reports.c.id).limit(_LISTED)
    ).all()
    named = players_by_id(connection, {p for r in rows for p in (r.player_id, r.accused_id)})
    return [
        Report(
            row.id,
            to_datetime(row.created_at),
            named[row.player_id],
            named[row.accused_id],
            row.reason,
            ChatLine(row.game_id, row.line, row.quote) if row.game_id else None,
        )
        for row in rows
    ]


def close_report(connection: Connection, report: int, by: Attribution) -> None:
    """Closing one that is closed changes nothing."""
    this = (reports.c.id == (report if could_be_an_id(report) else 0)) & _is_shown_to(by.player)
    if (row := connection.execute(select(reports).where(this)).first()) is None:
        raise NotFound(f"there is no report {report}")
    closing = update(reports).where(this, _OPEN).values(closed_at=Transaction.of(connection).now)
    if connection.execute(closing).rowcount:
        record_action(connection, by, "close report", player=row.accused_id, game=row.game_id)


def _is_shown_to(moderator: PlayerId | None) -> ColumnElement[bool]:
    """A moderator neither reads nor closes a report about themselves."""
    return true() if moderator is None else reports.c.accused_id != moderator
