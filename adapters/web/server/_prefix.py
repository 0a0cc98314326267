"""Serves the site under the path of `http.public_url`, so that routes need not know of it."""

import re
from urllib.parse import urlsplit

from attrs import frozen
from starlette.datastructures import Headers
from starlette.responses import PlainTextResponse, RedirectResponse
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_ALSO_AT_THE_TOP = ("/healthz", "/readyz", "/api/")
"""These are for balancers and programs that come to the server's own port."""


@frozen
class Prefixed:
    """It takes `root` off a request's path, and puts it on the paths in an answer's headers."""

    _app: ASGIApp
    _root: str

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_prefixed(message: Message) -> None:
            if message["type"] == "http.response.start":
                headers = [(n, self._prefixed(n, value, scope)) for n, value in message["headers"]]
                message = {**message, "headers": headers}
            await send(message)

        path, app = scope["path"], self._app
        if path.startswith(f"{self._root}/"):
            path = path.removeprefix(self._root)
        elif path in ("/", self._root):
            app = RedirectResponse("/")
        elif not path.startswith(_ALSO_AT_THE_TOP):
            advice = f"This site is under {self._root}/. A proxy must pass the path on whole."
            app = PlainTextResponse(advice, 404)
        headers = _own_cookies_last(scope["headers"])
        await app({**scope, "path": path, "headers": headers}, receive, send_prefixed)

    def _prefixed(self, name: bytes, value: bytes, scope: Scope) -> bytes:
        root = self._root.encode()
        if name == b"set-cookie":
            return value.replace(b"; Path=/", b"; Path=" + root + b"/")
        if name == b"link":
            return value.replace(b"</", b"<" + root + b"/")
        if name == b"location":
            # The router names the host that the proxy asked for when it drops a trailing slash.
            target = urlsplit(value)
            if target.netloc.decode() == Headers(scope=scope).get("host"):
                value = target._replace(scheme=b"", netloc=b"").geturl()
            return root + value if re.match(rb"/(?!/)", value) else value
        return value


def _own_cookies_last(headers: list[tuple[bytes, bytes]]) -> list[tuple[bytes, bytes]]:
    """Browsers send the longest path's cookie first, and Starlette takes the last of a name.

    Otherwise a cookie from when the site was at the top would hide ours for good.
    """
    return [
        (name, b";".join(reversed(value.split(b";"))).strip() if name == b"cookie" else value)
        for name, value in headers
    ]
