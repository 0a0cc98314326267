"""Posts one message, signed as Standard Webhooks asks."""

import base64
import hmac
import ssl
from collections.abc import Sequence
from contextlib import aclosing, suppress
from email.utils import parsedate_to_datetime
from importlib.metadata import version

import httpx
import trio

from service.base import SECOND, from_datetime
from service.feed._following import Message
from service.settings import signing_key

PATIENCE_SECONDS = 15.0
_BODY_SECONDS = 1.0
_LONGEST_ANSWER = 65_536


class NotDelivered(Exception):
    """Its text never quotes the address, which may hold a secret."""

    def __init__(self, reason: str, retry_after: float = 0.0) -> None:
        super().__init__(reason)
        self.retry_after = retry_after


class Gone(NotDelivered):
    """The receiver wants nothing more."""


def make_client() -> httpx.AsyncClient:
    """It follows no redirect and uses no proxy, so it reaches the operator's addresses only."""
    return httpx.AsyncClient(
        verify=ssl.create_default_context(),
        trust_env=False,
        timeout=None,
        headers={"user-agent": f"Adjourn/{version('adjourn')}", "accept-encoding": "identity"},
    )


async def post(
    client: httpx.AsyncClient, url: str, secrets: Sequence[str], message: Message, seconds: int
) -> None:
    """Raises NotDelivered. `seconds` is the time of day."""
    signed = f"{message.id}.{seconds}.{message.json}".encode()
    digests = (hmac.digest(signing_key(secret), signed, "sha256") for secret in secrets)
    headers = {
        "content-type": "application/json",
        "webhook-id": message.id,
        "webhook-timestamp": str(seconds),
        "webhook-signature": " ".join(f"v1,{base64.b64encode(d).decode()}" for d in digests),
    }
    answer, failure = None, "it did not answer in time"
    try:
        with trio.move_on_after(PATIENCE_SECONDS) as patience:
            async with client.stream("POST", url, content=message.json, headers=headers) as answer:
                patience.deadline = trio.current_time() + _BODY_SECONDS
                await _drain(answer)
    except (httpx.HTTPError, httpx.InvalidURL, OSError) as error:
        failure = type(error).__name__
    # The status is the answer, whatever becomes of the body.
    if answer is None:
        raise NotDelivered(failure)
    if answer.status_code == httpx.codes.GONE:
        raise Gone("status 410")
    if not answer.is_success:
        wait = _seconds_in(answer.headers.get("retry-after", ""), seconds)
        raise NotDelivered(f"status {answer.status_code}", wait)


def _seconds_in(retry_after: str, now: int) -> float:
    """The header holds a number of seconds, or a date."""
    if retry_after.isdecimal():
        return int(retry_after[:9])
    with suppress(ValueError, OverflowError):
        return from_datetime(parsedate_to_datetime(retry_after)) // SECOND - now
    return 0


async def _drain(answer: httpx.Response) -> None:
    """Reading it to the end lets the connection be used again."""
    async with aclosing(answer.aiter_raw()) as pieces:  # type: ignore[type-var]
        async for _ in pieces:
            if answer.num_bytes_downloaded > _LONGEST_ANSWER:
                break
