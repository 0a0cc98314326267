"""Invitations to sign up, for a server that is closed to outsiders. Only their hashes are kept."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import ColumnElement, Connection, delete, insert, select, update

from engines.values import Code, Refusal, plural
from service.base import SECOND, BadQuery, NotFound, to_datetime
from service.kernel import Transaction
from service.players._audit import Attribution, record_action
from service.players._credentials import as_stored, digest_of, readable_code
from service.players._tables import sign_up_invitations as invitations

MOST_USES = 10_000
NO_INVITATION = Refusal("This server is by invitation. Ask its organiser for one.", Code.FORBIDDEN)
BAD_INVITATION = Refusal(
    "That invitation is mistyped, used up or out of date. Ask for a new one.", Code.FORBIDDEN
)
_ID_LENGTH = 8


@dataclass(frozen=True)
class Invitation:
    id: str
    uses_left: int
    created_at: datetime
    expires_at: datetime | None


def make_invitation(
    connection: Connection, by: Attribution, uses: int = 1, seconds: float | None = None
) -> str:
    """Returns its code, which cannot be shown again."""
    if not 1 <= uses <= MOST_USES:
        raise BadQuery("uses", f"must be from 1 to {MOST_USES}")
    code, now = readable_code(), Transaction.of(connection).now
    digest, ends_at = _digest(code), now + round(seconds * SECOND) if seconds else None
    connection.execute(delete(invitations).where(~_is_good(now)))
    row = {"digest": digest, "uses_left": uses, "created_at": now, "ends_at": ends_at}
    connection.execute(insert(invitations), row)
    record_action(connection, by, "invite", detail=f"{digest[:_ID_LENGTH]}, {plural(uses, 'use')}")
    return code


def list_invitations(connection: Connection, now: int) -> list[Invitation]:
    """Returns those that can still be used, newest first."""
    good = select(invitations).where(_is_good(now)).order_by(invitations.c.created_at.desc())
    return [
        Invitation(
            row.digest[:_ID_LENGTH],
            row.uses_left,
            to_datetime(row.created_at),
            row.ends_at and to_datetime(row.ends_at),
        )
        for row in connection.execute(good)
    ]


def withdraw_invitation(connection: Connection, code_or_id: str, by: Attribution) -> str:
    """Returns its id."""
    for digest in connection.scalars(select(invitations.c.digest)).all():
        if digest == _digest(code_or_id) or digest[:_ID_LENGTH] == code_or_id.strip().lower():
            connection.execute(delete(invitations).filter_by(digest=digest))
            record_action(connection, by, "uninvite", detail=digest[:_ID_LENGTH])
            return str(digest[:_ID_LENGTH])
    raise NotFound("there is no such invitation")


def is_good_invitation(connection: Connection, code: str, now: int) -> bool:
    this = select(invitations).filter_by(digest=_digest(code))
    return connection.execute(this.where(_is_good(now))).first() is not None


def use_invitation(connection: Connection, code: str) -> bool:
    """It is one statement, so that two servers cannot both take its last use."""
    good = update(invitations).where(_is_good(Transaction.of(connection).now))
    using = good.filter_by(digest=_digest(code)).values(uses_left=invitations.c.uses_left - 1)
    return bool(connection.execute(using).rowcount)


def _is_good(now: int) -> ColumnElement[bool]:
    ends_at = invitations.c.ends_at
    return (invitations.c.uses_left > 0) & (ends_at.is_(None) | (ends_at > now))


def _digest(code: str) -> str:
    # A whole link may have been pasted.
    return digest_of(as_stored(code.rpartition("invitation=")[2]))
