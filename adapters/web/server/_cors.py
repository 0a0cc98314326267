"""Lets any site's scripts read the public routes.

The origin allowed is `*`, with which browsers refuse to show an answer to a request that had
cookies. It is the same for every caller, so caches need not keep them apart.
"""

import re
from collections.abc import Iterable

from fastapi import APIRouter
from fastapi.routing import APIRoute
from starlette.datastructures import Headers
from starlette.responses import Response
from starlette.types import ASGIApp, Message, Receive, Scope, Send

_READING = ("GET", "HEAD")
_HEADERS = [
    (b"access-control-allow-origin", b"*"),
    (b"access-control-expose-headers", b"content-disposition, retry-after"),
]
_PREFLIGHT = {
    "access-control-allow-methods": ", ".join(_READING),
    "access-control-allow-headers": "*",
    "access-control-max-age": "86400",
}


class AnyOriginMayRead:
    def __init__(self, app: ASGIApp, root: str, routers: Iterable[APIRouter]) -> None:
        self._app, self._root = app, root
        routes = (route for each in routers for route in each.routes if isinstance(route, APIRoute))
        self._public = [re.compile(r"/openapi\.json$"), *(route.path_regex for route in routes)]

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_allowing(message: Message) -> None:
            if message["type"] == "http.response.start":
                message = {**message, "headers": [*message["headers"], *_HEADERS]}
            await send(message)

        method, app = scope.get("method"), self._app
        if method == "OPTIONS":
            method = Headers(scope=scope).get("access-control-request-method")
            app = Response(status_code=204, headers=_PREFLIGHT)
        if method in _READING and self._is_public(scope["path"]):
            await app(scope, receive, send_allowing)
        else:
            await self._app(scope, receive, send)

    def _is_public(self, path: str) -> bool:
        paths = (path, path.removeprefix(self._root))
        return any(route.match(each) for route in self._public for each in paths)
