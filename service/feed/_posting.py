"""Posts one message, signed as Standard Webhooks asks."""

import base64
import hmac
from collections.abc import Sequence

import httpx

from service.feed._following import Message
from service.posting import send
from service.settings import signing_key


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
    await send(client, url, headers, message.json, seconds)
