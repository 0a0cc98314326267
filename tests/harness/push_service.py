"""A push service on loopback, with the browsers behind it.

Nothing here is our own reading of the RFCs: http-ece decrypts, and PyJWT checks the token.
"""

import base64
import json
import re
import secrets

import http_ece
import jwt
from cryptography.hazmat.primitives.asymmetric import ec
from cryptography.hazmat.primitives.serialization import Encoding, PublicFormat

from tests.harness.receiver import Receiver
from tests.harness.waiting import eventually


def encoded(data):
    return base64.urlsafe_b64encode(data).decode().rstrip("=")


def decoded(text):
    return base64.urlsafe_b64decode(text + "==")


class PushService(Receiver):
    def __init__(self):
        super().__init__()
        self.status, self.origin = 201, f"http://127.0.0.1:{self.server_port}"
        self.settings = {"push.services": self.origin}


class Phone:
    def __init__(self, service):
        self.service, self.path = service, f"/push/{secrets.token_urlsafe(60)}"
        self._key, self._auth = ec.generate_private_key(ec.SECP256R1()), secrets.token_bytes(16)
        point = self._key.public_key().public_bytes(Encoding.X962, PublicFormat.UncompressedPoint)
        keys = {"p256dh": encoded(point), "auth": encoded(self._auth)}
        self.subscription = {"endpoint": service.origin + self.path, "keys": keys}
        self.server_key, self._read = None, 0

    def subscribe(self, program):
        """It returns once the greeting has come."""
        self.server_key = program.get("/me/push").json()["public_key"]
        answer = program.http.put("/me/push", json=self.subscription | {"expirationTime": None})
        assert answer.status_code == 200, answer.text
        assert self.next()["type"] == "push.subscribed"
        return self

    @property
    def requests(self):
        return [each for each in self.service.requests if each[0] == self.path]

    @property
    def unread(self):
        return [each for each in self.requests if each[-1] == 201][self._read :]

    def next(self):
        """Returns the next message, with the request's `headers` and its token's `claims`."""
        _, headers, body, _ = eventually(lambda: self.unread)[0]
        self._read += 1
        assert headers["content-encoding"] == "aes128gcm" and len(body) <= 4096
        assert re.fullmatch(r"[\w-]{1,32}", headers["topic"]) and headers["ttl"].isdecimal()
        token, key = re.fullmatch(r"vapid t=(\S+), k=(\S+)", headers["authorization"]).groups()
        assert key == self.server_key
        signer = ec.EllipticCurvePublicKey.from_encoded_point(ec.SECP256R1(), decoded(key))
        claims = jwt.decode(token, signer, ["ES256"], audience=self.service.origin)
        plain = http_ece.decrypt(body, private_key=self._key, auth_secret=self._auth)
        return json.loads(plain) | {"headers": headers, "claims": claims}
