"""Where a sign-in's browser wants its messages. Each sign-in has one subscription at most."""

from functools import partial

import attrs
from attrs import field, frozen
from sqlalchemy import Connection, delete, insert, select

from engines.values import Code, Refusal
from service.base import Address, printable, random_id
from service.kernel import Context, Transaction
from service.players import SIGNED_OUT, Digest, Quota, Quotas, digest_of, hold_sign_in
from service.push._endpoints import LONGEST_ENDPOINT, is_listed, origin_of
from service.push._owed import owe_first_messages
from service.push._tables import subscriptions
from service.settings import Settings

NO_PUSH = Refusal("This server sends no notifications.", Code.FORBIDDEN)
BAD_ENDPOINT = Refusal(
    f"An endpoint is a push service's address, of at most {LONGEST_ENDPOINT} characters."
)
BAD_KEYS = Refusal(
    "p256dh must be an uncompressed P-256 public key and auth 16 bytes, both in base64url."
)
TOO_MANY = Refusal(
    "Notifications have been turned on too often from your address. Try again later.",
    Code.TOO_MANY,
)
_LONGEST_SITE = 200


@frozen
class PushSubscription:
    """It is what a browser's `PushManager.subscribe` gives."""

    endpoint: str = field(repr=False)
    p256dh: str = field(repr=False)
    auth: str = field(repr=False)


def objection_to(asked: PushSubscription, settings: Settings) -> Refusal | None:
    from service.push._encryption import read_keys

    if not settings.push.services:
        return NO_PUSH
    if (origin := origin_of(asked.endpoint)) is None:
        return BAD_ENDPOINT
    if not is_listed(origin, settings.push.services):
        return Refusal(
            f"This server does not send to {origin}. Its operator can add that to push.services."
        )
    try:
        read_keys(asked.p256dh, asked.auth)
    except ValueError:
        return BAD_KEYS
    return None


async def subscribe(
    context: Context,
    quotas: Quotas,
    session: str,
    asked: PushSubscription,
    address: Address,
    site: str,
) -> Refusal | None:
    """`session` is the sign-in's secret, and `site` is our address as the browser knows it."""
    if refusal := objection_to(asked, context.settings):
        return refusal
    if not quotas.take(Quota.SUBSCRIPTIONS, address):
        return TOO_MANY
    store = partial(_store, digest_of(session), asked, printable(site)[:_LONGEST_SITE])
    return await context.writer.decide(store)


def unsubscribe(connection: Connection, session: str) -> None:
    connection.execute(delete(subscriptions).filter_by(digest=digest_of(session)))


def subscribed_endpoint(connection: Connection, session: str) -> str | None:
    theirs = select(subscriptions.c.endpoint).filter_by(digest=digest_of(session))
    return connection.scalars(theirs).first()


def _store(
    sign_in: Digest, asked: PushSubscription, site: str, connection: Connection
) -> Refusal | None:
    if (player := hold_sign_in(connection, sign_in)) is None:
        return SIGNED_OUT
    wanted = {"digest": sign_in, **attrs.asdict(asked)}
    if connection.scalar(select(subscriptions.c.id).filter_by(**wanted)):
        return None
    # A browser that has signed in as someone else must no longer hear of the former player.
    replaced = (subscriptions.c.digest == sign_in) | (subscriptions.c.endpoint == asked.endpoint)
    connection.execute(delete(subscriptions).where(replaced))
    made, now = random_id(), Transaction.of(connection).now
    more = {"id": made, "player_id": player, "site": site, "created_at": now}
    connection.execute(insert(subscriptions), wanted | more)
    owe_first_messages(connection, player, made)
    return None
