"""Suspends a player, and ends a suspension."""

from functools import partial

from sqlalchemy import Connection, delete

from engines.values import PlayerId
from service.base import SECOND, BadQuery, to_datetime
from service.games import LEAVE_GAMES, owe_leaving
from service.kernel import Context, Job, JobKind, Transaction, cancel_job, post, schedule
from service.lobby import close_offers
from service.moderation._authority import NotDone, check_subject
from service.notes import Note, add_notes
from service.players import (
    SUSPENSION_CHANGED,
    Attribution,
    Player,
    record_action,
    suspension_of,
    suspensions,
)
from service.settings import period
from service.tournaments import withdraw_everywhere

END_SUSPENSION = JobKind("end_suspension", calendar=True)
CLOSE_LATE_OFFERS = JobKind("close_late_offers")
"""A connection may make one more offer before its server hears of the suspension."""

_HEARD_BY_ALL_SECONDS = 2.0


def read_term(typed: str | None) -> float | None:
    """Returns the seconds that a suspension or an invitation lasts, or None for no end."""
    try:
        return None if typed is None else period(typed)
    except ValueError:
        raise BadQuery("for", "must be a time such as 12h or 7d, of ten years at most") from None


def suspend_player(
    connection: Connection,
    player: Player,
    by: Attribution,
    seconds: float | None = None,
    *,
    resign: bool = False,
) -> None:
    """It replaces an earlier suspension. With `resign`, the caller goes on to leave the games."""
    check_subject(connection, player, by)
    transaction = Transaction.of(connection)
    ends_at = transaction.now + round(seconds * SECOND) if seconds else None
    row = {"player_id": player.id, "created_at": transaction.now, "ends_at": ends_at}
    transaction.database.upsert(connection, suspensions, [{**row, "reason": by.reason}])
    if ends_at:
        schedule(connection, END_SUSPENSION, player.id, due=ends_at)
    else:
        cancel_job(connection, END_SUSPENSION, player.id)
    close_offers(connection, player.id)
    schedule(connection, CLOSE_LATE_OFFERS, player.id, after=_HEARD_BY_ALL_SECONDS)
    withdraw_everywhere(connection, player.id, under_way_too=resign)
    if resign:
        owe_leaving(connection, player.id)
    post(connection, SUSPENSION_CHANGED, [player.id])
    add_notes(connection, [Note(player.id, "account.suspended", "A moderator suspended you.")])
    term = f"until {to_datetime(ends_at):%Y-%m-%d %H:%M} UTC" if ends_at else "with no end"
    detail = f"{term}; games {'resigned' if resign else 'left waiting'}"
    record_action(connection, by, "suspend", player=player.id, detail=detail)


def unsuspend_player(connection: Connection, player: Player, by: Attribution) -> None:
    check_subject(connection, player, by)
    if not _lift(connection, player.id):
        raise NotDone(f"{player.name} is not suspended")
    for kind in (END_SUSPENSION, LEAVE_GAMES):
        cancel_job(connection, kind, player.id)
    record_action(connection, by, "unsuspend", player=player.id)


def handle_jobs(context: Context) -> None:
    write = context.writer.decide
    context.jobs.handle(END_SUSPENSION, lambda job: write(partial(_end, job)))
    context.jobs.handle(CLOSE_LATE_OFFERS, lambda job: write(partial(_close_late_offers, job)))


def _end(job: Job, connection: Connection) -> None:
    job.finish(connection)
    _lift(connection, PlayerId(int(job.key)))


def _close_late_offers(job: Job, connection: Connection) -> None:
    job.finish(connection)
    if suspension_of(connection, player := PlayerId(int(job.key))):
        close_offers(connection, player)


def _lift(connection: Connection, player: PlayerId) -> bool:
    if not connection.execute(delete(suspensions).filter_by(player_id=player)).rowcount:
        return False
    post(connection, SUSPENSION_CHANGED, [player])
    add_notes(connection, [Note(player, "account.restored", "Your suspension has ended.")])
    return True
