"""Proves to a push service that a message is from us, as RFC 8292 says."""

import hashlib
from functools import lru_cache

import orjson
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.asymmetric.utils import decode_dss_signature
from cryptography.hazmat.primitives.hashes import SHA256

from service.push._encryption import CURVE, point_of, to_base64

_RENEWED_SECONDS = 6 * 3600
"""A token lasts for up to twice as long, which is half of what the RFC allows."""


def public_key_of(secret: str) -> str:
    return to_base64(point_of(_signing_key(secret).public_key()))


def authorization(secret: str, audience: str, contact: str, seconds: int) -> str:
    """Returns the header's value. `seconds` is the time of day."""
    expires = (seconds // _RENEWED_SECONDS + 2) * _RENEWED_SECONDS
    return f"vapid t={_token(secret, audience, contact, expires)}, k={public_key_of(secret)}"


@lru_cache(maxsize=256)
def _token(secret: str, audience: str, contact: str, expires: int) -> str:
    """It is used again and again, so that a push service need check it only once."""
    parts = {"typ": "JWT", "alg": "ES256"}, {"aud": audience, "exp": expires, "sub": contact}
    signed = ".".join(to_base64(orjson.dumps(part)) for part in parts)
    r, s = decode_dss_signature(_signing_key(secret).sign(signed.encode(), ec.ECDSA(SHA256())))
    return f"{signed}.{to_base64(r.to_bytes(32) + s.to_bytes(32))}"


@lru_cache(maxsize=1)
def _signing_key(secret: str) -> ec.EllipticCurvePrivateKey:
    number = int.from_bytes(hashlib.sha512(secret.encode()).digest())
    return ec.derive_private_key(1 + number % (CURVE.group_order - 1), CURVE)
