"""The `claims` table, and what servers say to each other about the connections in it."""

from enum import StrEnum

from attrs import frozen
from sqlalchemy import Connection, delete, func, select

from engines.values import PlayerId
from service.kernel._cluster._coordination import ClaimKey
from service.kernel._cluster._hints import CLAIMS_CHANNEL
from service.kernel._databases._database import Database
from service.kernel._tables import claims


class Word(StrEnum):
    PROBE = "probe"
    """It asks the claim's server to end that connection if its peer is gone."""
    ALIVE = "alive"
    """It is the answer if the peer is still there."""
    SEIZED = "seized"
    """It tells the claim's server that a key has taken the claim."""


@frozen
class Signal:
    """It names the claim's token, so one that comes late cannot touch a newer connection."""

    word: Word
    key: ClaimKey
    token: int

    @classmethod
    def read(cls, payload: str) -> "Signal | None":
        try:
            word, player, kind, token = payload.split(" ")
            return cls(Word(word), (PlayerId(int(player)), kind), int(token))
        except ValueError:
            return None

    def send(self, connection: Connection) -> None:
        payload = f"{self.word} {self.key[0]} {self.key[1]} {self.token}"
        connection.execute(select(func.pg_notify(CLAIMS_CHANNEL, payload)))


def take(
    database: Database, key: ClaimKey, token: int, server: int, connection: Connection
) -> bool:
    insert = database.insert(claims).values(_row(key, token, server))
    # A row of our own is a claim whose release has not been stored yet.
    unless_held = insert.on_conflict_do_update(
        index_elements=list(claims.primary_key),
        set_={"token": token},
        where=claims.c.server_id == server,
    )
    return bool(connection.execute(unless_held.returning(claims.c.token)).all())


def seize(
    database: Database, key: ClaimKey, token: int, server: int, connection: Connection
) -> bool:
    while not take(database, key, token, server, connection):
        # Each statement sees what has been committed, so a third server may get in between.
        theirs = delete(claims).filter_by(player_id=key[0], kind=key[1]).returning(claims.c.token)
        for displaced in connection.scalars(theirs).all():
            Signal(Word.SEIZED, key, displaced).send(connection)
    return True


def drop(key: ClaimKey, token: int, connection: Connection) -> None:
    connection.execute(delete(claims).filter_by(player_id=key[0], kind=key[1], token=token))


def held_elsewhere(key: ClaimKey, server: int, connection: Connection) -> int | None:
    """Returns the token of another server's claim."""
    holder = select(claims.c.token).filter_by(player_id=key[0], kind=key[1])
    token: int | None = connection.scalar(holder.where(claims.c.server_id != server))
    return token


def _row(key: ClaimKey, token: int, server: int) -> dict[str, object]:
    return {"player_id": key[0], "kind": key[1], "token": token, "server_id": server}
