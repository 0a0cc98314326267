"""Sends messages as RFC 8030 says, and judges what a push service answers."""

import hmac
from typing import Any

import httpx
import orjson
import structlog
from attrs import frozen

from service.base import SECOND
from service.kernel import Context, RetryLater, metrics
from service.posting import NotDelivered, keep_client, send
from service.push._encryption import encrypt, to_base64
from service.push._endpoints import is_listed, origin_of
from service.push._keys import signing_secret
from service.push._messages import Message
from service.push._vapid import authorization

_MOST_TRIES = 30
"""With the pauses between them, they take most of a day."""
_FIRST_PAUSE, _LONGEST_PAUSE = 5, 3600
_LONGEST_LIFETIME = 28 * 86_400
_PADDED_BYTES = 512
"""A message is padded to it, or its length would tell the push service what has happened."""

log = structlog.get_logger()


@frozen
class Sender:
    _context: Context
    _client: httpx.AsyncClient
    _secret: str

    @classmethod
    async def start(cls, context: Context) -> "Sender":
        secret = await signing_secret(context)
        return cls(context, await context.nursery.start(keep_client), secret)

    async def send(self, subscription: Any, subject: str, message: Message, tries: int) -> bool:
        """Returns False if the subscription is dead. Raises RetryLater."""
        settings, origin = self._context.settings.push, origin_of(subscription.endpoint)
        # The list may have changed since it was made, and an import checks no endpoint.
        if origin is None or not is_listed(origin, settings.services):
            return True
        try:
            body = encrypt(_plain(message), subscription.p256dh, subscription.auth)
        except ValueError:
            return False
        now, contact = self._context.clock() // SECOND, settings.contact or subscription.site
        headers = {
            "authorization": authorization(self._secret, origin, contact, now),
            "content-encoding": "aes128gcm",
            "content-type": "application/octet-stream",
            "topic": _topic(subject, subscription.auth),
            "ttl": str(min(message.lifetime, _LONGEST_LIFETIME)),
            "urgency": "high" if message.urgent else "normal",
        }
        try:
            await send(self._client, subscription.endpoint, headers, body, now)
        except NotDelivered as failure:
            return _lives_after(failure, origin, tries)
        metrics.PUSHES.labels("delivered").inc()
        return True


def _plain(message: Message) -> bytes:
    shown = {name: getattr(message, name) for name in ("type", "title", "body", "path")}
    return orjson.dumps(shown).ljust(_PADDED_BYTES)


def _topic(subject: str, auth: str) -> str:
    """A push service replaces a waiting message of the same topic, and must not learn the game."""
    return to_base64(hmac.digest(auth.encode(), subject.encode(), "sha256")[:24])


def _lives_after(failure: NotDelivered, origin: str, tries: int) -> bool:
    if failure.status in (httpx.codes.NOT_FOUND, httpx.codes.GONE):
        metrics.PUSHES.labels("gone").inc()
        return False
    metrics.PUSHES.labels("failed").inc()
    passing = failure.status in (None, 408, 429) or httpx.codes.is_server_error(failure.status or 0)
    again = passing and tries + 1 < _MOST_TRIES
    if not (again and tries):
        log.warning("a push service took no message", at=origin, reason=str(failure), again=again)
    if again:
        raise RetryLater(min(max(_FIRST_PAUSE * 2**tries, failure.retry_after), _LONGEST_PAUSE))
    return True
