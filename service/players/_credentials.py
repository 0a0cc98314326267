"""The secrets that prove who a player is. They are random, so a plain hash is enough to store."""

import hashlib
import re
import secrets
from collections.abc import Collection, Sequence
from enum import StrEnum
from typing import NewType

from attrs import frozen
from sqlalchemy import Connection, Table, bindparam, delete, insert, select

from engines.values import PlayerId
from service.kernel import Bulk, Work, extensions, in_batches, post
from service.players._labels import Realm
from service.players._records import PLAYER_CHANGED, PLAYER_COLUMNS, Player
from service.players._tables import credentials, devices, players, sign_in_links

Digest = NewType("Digest", str)

ALPHABET = "0123456789ABCDEFGHJKMNPQRSTVWXYZ"
"""It is Crockford's base 32, which is made to be copied by hand. Twenty of them are 100 bits."""
_LOOKALIKES = str.maketrans("OIL", "011")
_AMONG = select(credentials.c.digest).where(
    credentials.c.digest.in_(bindparam("digests", expanding=True))
)
_HOLDER = (
    select(*PLAYER_COLUMNS)
    .join(credentials, credentials.c.player_id == players.c.id)
    .filter_by(digest=bindparam("digest"), purpose=bindparam("purpose"))
    .where(players.c.realm != Realm.ERASED.value)
)


class Purpose(StrEnum):
    SESSION = "session"
    RECOVERY = "recovery"
    KEY = "key"
    OTHELLO_ID = "othello_id"


class Revoked(Exception):
    pass


@frozen
class EndsWithSignIn:
    """One of a feature's `extensions`: a table whose rows go with the sign-in in their `digest`."""

    table: Table


def random_code(length: int) -> str:
    return "".join(secrets.choice(ALPHABET) for _ in range(length))


def readable_code() -> str:
    return "-".join(random_code(5) for _ in range(4))


def as_stored(code: str) -> str:
    """Returns a code that was copied by hand, whatever its case and punctuation."""
    return re.sub(r"[\W_]", "", code).upper().translate(_LOOKALIKES)


def digest_of(secret: str) -> Digest:
    return Digest(hashlib.sha256(secret.encode(errors="replace")).hexdigest())


def holder_of(connection: Connection, purpose: Purpose, digest: Digest) -> Player | None:
    row = connection.execute(_HOLDER, {"digest": digest, "purpose": purpose.value}).first()
    return Player(*row) if row else None


def hold_sign_in(connection: Connection, digest: Digest) -> PlayerId | None:
    """Returns whose it is. It cannot end before this transaction, so no row is left behind."""
    found = select(credentials.c.player_id).filter_by(digest=digest, purpose=Purpose.SESSION.value)
    return connection.scalars(found.with_for_update(read=True)).first()


def digests_of(connection: Connection, player: PlayerId, purpose: Purpose) -> Sequence[Digest]:
    """The newest comes first."""
    theirs = select(credentials.c.digest).filter_by(player_id=player, purpose=purpose.value)
    return connection.scalars(theirs.order_by(credentials.c.created_at.desc())).all()


def store(
    connection: Connection,
    player: PlayerId,
    purpose: Purpose,
    digest: Digest,
    now: int,
    *,
    keep: int = 1,
) -> None:
    """The player's oldest of this purpose are revoked, so that no more than `keep` remain."""
    theirs = {"player_id": player, "purpose": purpose.value}
    revoke(connection, digests_of(connection, player, purpose)[keep - 1 :])
    connection.execute(insert(credentials), {"digest": digest, "created_at": now, **theirs})


def revoke(connection: Connection, digests: Collection[Digest]) -> None:
    """Every server then closes the connections that used them."""
    if digests:
        owners = select(credentials.c.player_id).where(credentials.c.digest.in_(digests))
        post(connection, PLAYER_CHANGED, connection.scalars(owners))
        others = (each.table for each in extensions(EndsWithSignIn))
        for table in (credentials, devices, sign_in_links, *others):
            connection.execute(delete(table).where(table.c.digest.in_(digests)))


def revoke_everything(connection: Connection, player: PlayerId) -> None:
    theirs = select(credentials.c.digest).filter_by(player_id=player)
    revoke(connection, connection.scalars(theirs).all())


def unless_revoked(digest: Digest) -> Work[None]:
    """Its transaction raises Revoked."""
    return Bulk(_refuse_the_revoked, digest)


def _refuse_the_revoked(connection: Connection, digests: Sequence[Digest]) -> None:
    if revoked_among(connection, digests):
        raise Revoked


def revoked_among(connection: Connection, digests: Collection[Digest]) -> set[Digest]:
    gone = set(digests)
    for batch in in_batches(digests):
        gone.difference_update(connection.scalars(_AMONG, {"digests": batch}).all())
    return gone
