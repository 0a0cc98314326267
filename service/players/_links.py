"""Short-lived codes by which a sign-in lets one more device in, without the recovery code."""

from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, delete, select

from engines.values import Code, Refusal
from service.base import SECOND, to_datetime
from service.kernel import Transaction
from service.players._credentials import (
    Purpose,
    as_stored,
    digest_of,
    hold_sign_in,
    holder_of,
    readable_code,
)
from service.players._records import Player
from service.players._tables import sign_in_links as links

LINK_MINUTES = 10
SIGNED_OUT = Refusal("You are signed out; nothing was changed.", Code.SIGNED_OUT)


@dataclass(frozen=True)
class SignInLink:
    code: str
    player: Player
    ends_at: datetime


def make_link(connection: Connection, session: str) -> SignInLink | Refusal:
    """It replaces that sign-in's last one, and ends with that sign-in."""
    transaction, code, maker = Transaction.of(connection), readable_code(), digest_of(session)
    if (player := hold_sign_in(connection, maker)) is None:
        return SIGNED_OUT
    row = {"digest": maker, "player_id": player, "code": digest_of(as_stored(code))}
    ends_at = transaction.now + LINK_MINUTES * 60 * SECOND
    transaction.database.upsert(connection, links, [{**row, "ends_at": ends_at}])
    return read_link(connection, code, transaction.now) or SIGNED_OUT


def read_link(connection: Connection, code: str, now: int) -> SignInLink | None:
    """It spends nothing."""
    good = select(links).filter_by(code=digest_of(as_stored(code))).where(links.c.ends_at > now)
    link = connection.execute(good).first()
    player = holder_of(connection, Purpose.SESSION, link.digest) if link else None
    return SignInLink(code, player, to_datetime(link.ends_at)) if link and player else None


def spend_link(connection: Connection, code: str) -> Player | None:
    """Of two who use it at once, only one deletes its row."""
    link = read_link(connection, code, Transaction.of(connection).now)
    spend = delete(links).filter_by(code=digest_of(as_stored(code)))
    return link.player if link and connection.execute(spend).rowcount else None


def withdraw_link(connection: Connection, session: str) -> None:
    connection.execute(delete(links).filter_by(digest=digest_of(session)))
