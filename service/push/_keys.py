"""The secret behind our signing key. It is made on first use, and all servers share it."""

import secrets

from sqlalchemy import Connection, insert, select

from service.kernel import Context
from service.push._tables import keys


async def signing_secret(context: Context) -> str:
    return await context.reader.run(_stored) or await context.writer.decide(_make)


async def public_key(context: Context) -> str:
    """Returns what a browser subscribes with, as its `applicationServerKey`."""
    # Imported late, like every use of cryptography, which would slow the start of every command.
    from service.push._vapid import public_key_of

    return public_key_of(await signing_secret(context))


def _stored(connection: Connection) -> str | None:
    return connection.scalars(select(keys.c.secret)).first()


def _make(connection: Connection) -> str:
    """Of two servers that get here at once, one conflicts, and then finds the other's."""
    if (secret := _stored(connection)) is None:
        connection.execute(insert(keys).values(id=1, secret=(secret := secrets.token_urlsafe(32))))
    return secret
