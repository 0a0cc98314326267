"""Encrypts a message so that only one browser can read it, as RFC 8291 says."""

import base64
import secrets
import struct

from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.ciphers.aead import AESGCM
from cryptography.hazmat.primitives.hashes import SHA256
from cryptography.hazmat.primitives.kdf.hkdf import HKDF
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

CURVE = ec.SECP256R1()
_POINT_BYTES, _AUTH_BYTES, _SALT_BYTES = 65, 16, 16
_RECORD_BYTES = 4096
_LAST_RECORD = b"\x02"


def to_base64(data: bytes) -> str:
    return base64.urlsafe_b64encode(data).rstrip(b"=").decode()


def from_base64(text: str) -> bytes:
    """Raises ValueError."""
    bare = text.removesuffix("=").removesuffix("=")
    if "=" in bare:
        raise ValueError("it has too much padding")
    return base64.b64decode(bare + "=" * (-len(bare) % 4), b"-_", validate=True)


def point_of(key: ec.EllipticCurvePublicKey) -> bytes:
    return key.public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)


def read_keys(p256dh: str, auth: str) -> tuple[ec.EllipticCurvePublicKey, bytes]:
    """Returns a browser's key and its secret. Raises ValueError, as for a point off the curve."""
    point, secret = from_base64(p256dh), from_base64(auth)
    if (len(point), len(secret)) != (_POINT_BYTES, _AUTH_BYTES):
        raise ValueError("a key has the wrong length")
    return ec.EllipticCurvePublicKey.from_encoded_point(CURVE, point), secret


def encrypt(message: bytes, p256dh: str, auth: str) -> bytes:
    """The message must fit one record, which leaves it 3,993 bytes. Raises ValueError."""
    once, salt = ec.generate_private_key(CURVE), secrets.token_bytes(_SALT_BYTES)
    return encrypt_with(once, salt, message, *read_keys(p256dh, auth))


def encrypt_with(
    own: ec.EllipticCurvePrivateKey,
    salt: bytes,
    message: bytes,
    browser: ec.EllipticCurvePublicKey,
    auth: bytes,
) -> bytes:
    """Neither `own` nor `salt` may ever be used again."""
    own_point = point_of(own.public_key())
    both = b"WebPush: info\0" + point_of(browser) + own_point
    material = HKDF(SHA256(), 32, auth, both).derive(own.exchange(ec.ECDH(), browser))
    key = HKDF(SHA256(), 16, salt, b"Content-Encoding: aes128gcm\0").derive(material)
    nonce = HKDF(SHA256(), 12, salt, b"Content-Encoding: nonce\0").derive(material)
    header = salt + struct.pack("!IB", _RECORD_BYTES, len(own_point)) + own_point
    return header + AESGCM(key).encrypt(nonce, message + _LAST_RECORD, None)
