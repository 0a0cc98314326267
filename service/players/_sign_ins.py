"""An account's sign-ins, and the recovery code that makes new ones."""

import secrets
from dataclasses import dataclass
from datetime import datetime

from sqlalchemy import Connection, insert, select

from engines.values import PlayerId
from service.base import to_datetime
from service.kernel import Database
from service.players._credentials import (
    Purpose,
    as_stored,
    digest_of,
    digests_of,
    readable_code,
    revoke,
    store,
)
from service.players._preferences import prefer
from service.players._tables import credentials, devices

MOST_SESSIONS = 20
_ID_LENGTH = 16


@dataclass(frozen=True)
class ListedSignIn:
    id: str
    device: str | None
    created_at: datetime
    current: bool
    """It is the one that asked."""


def open_session(connection: Connection, player: PlayerId, device: str | None, now: int) -> str:
    session = secrets.token_urlsafe(32)
    store(connection, player, Purpose.SESSION, digest_of(session), now, keep=MOST_SESSIONS)
    if device:
        row = {"digest": digest_of(session), "player_id": player, "description": device}
        connection.execute(insert(devices), row)
    return session


def replace_recovery_code(
    database: Database, connection: Connection, player: PlayerId, now: int
) -> str:
    code = readable_code()
    store(connection, player, Purpose.RECOVERY, digest_of(as_stored(code)), now)
    prefer(database, connection, player, code_noted=False)
    return code


def list_sign_ins(connection: Connection, player: PlayerId, session: str) -> list[ListedSignIn]:
    """Lists them newest first."""
    theirs = (
        select(credentials.c.digest, credentials.c.created_at, devices.c.description)
        .outerjoin(devices, devices.c.digest == credentials.c.digest)
        .where(credentials.c.player_id == player, credentials.c.purpose == Purpose.SESSION.value)
        .order_by(credentials.c.created_at.desc())
    )
    return [
        ListedSignIn(digest[:_ID_LENGTH], device, to_datetime(at), digest == digest_of(session))
        for digest, at, device in connection.execute(theirs)
    ]


def end_sign_in(connection: Connection, player: PlayerId, sign_in_id: str) -> bool:
    """Says whether the player had such a sign-in."""
    theirs = digests_of(connection, player, Purpose.SESSION)
    ended = [digest for digest in theirs if digest[:_ID_LENGTH] == sign_in_id]
    revoke(connection, ended)
    return bool(ended)


def end_sign_ins(connection: Connection, player: PlayerId, but: str | None) -> None:
    """Ends them all, except the one whose secret is `but`."""
    theirs = digests_of(connection, player, Purpose.SESSION)
    revoke(connection, [digest for digest in theirs if but is None or digest != digest_of(but)])
