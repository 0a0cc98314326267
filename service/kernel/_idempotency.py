"""Makes a request safe to send twice. Its key is stored in the transaction that grants it."""

import hashlib
from collections.abc import Awaitable, Callable
from functools import partial
from typing import Self, TypeVar, cast

from attrs import frozen
from sqlalchemy import Connection, delete, insert, select

from engines.values import PlayerId, Refusal
from service.base import SECOND, Refused
from service.kernel._context import Context
from service.kernel._databases._database import Transaction
from service.kernel._tables import idempotency_keys as keys

Id = TypeVar("Id", bound=int)

KEY_REUSED = Refusal("That Idempotency-Key has been used for another request.")
_DAY_SECONDS = 86_400


@frozen
class IdempotencyKey:
    """It holds digests only, since both the key and the request are a user's text."""

    player: PlayerId
    digest: str
    request: str
    seconds: int
    """It says how long it holds."""

    @classmethod
    def of(cls, player: PlayerId, key: str, request: str, seconds: int = _DAY_SECONDS) -> Self:
        return cls(player, _digest(key), _digest(request), seconds)

    def record(self, connection: Connection, made: int) -> None:
        """Call it in the transaction that makes the thing. Raises Refused if a twin has done so."""
        now = Transaction.of(connection).now
        connection.execute(delete(keys).where(keys.c.expires_at <= now))
        if self.answer(now, connection) is not None:
            raise Refused(KEY_REUSED)
        row = {"player_id": self.player, "digest": self.digest, "request": self.request}
        expires_at = now + self.seconds * SECOND
        connection.execute(insert(keys).values(**row, made_id=made, expires_at=expires_at))

    def answer(self, now: int, connection: Connection) -> int | Refusal | None:
        """Returns the id of what has been made under this key, if anything has."""
        query = select(keys).filter_by(player_id=self.player, digest=self.digest)
        if (row := connection.execute(query.where(keys.c.expires_at > now)).first()) is None:
            return None
        return int(row.made_id) if row.request == self.request else KEY_REUSED


async def once(
    context: Context, key: IdempotencyKey | None, make: Callable[[], Awaitable[Id | Refusal]]
) -> Id | Refusal:
    """Returns the id of what `make` makes, or made when the key first came. It calls `key.record`.

    A refusal is not remembered, so a request that was refused may succeed later.
    """
    if key is None:
        return await make()
    look_up = partial(context.reader.run, partial(key.answer, context.clock()))
    if (earlier := await look_up()) is None:
        try:
            made = await make()
        except Refused as refused:
            made = refused.refusal
        # Whatever the reason given, the true one may be that a twin has just been granted.
        if not isinstance(made, Refusal) or (earlier := await look_up()) is None:
            return made
    return cast(Id | Refusal, earlier)


def _digest(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:32]
