"""What every request passes before it reaches a route, and every answer on its way out."""

from contextlib import ExitStack

from attrs import frozen
from starlette.datastructures import Headers
from starlette.responses import JSONResponse, PlainTextResponse, Response
from starlette.status import WS_1001_GOING_AWAY
from starlette.types import ASGIApp, Message, Receive, Scope, Send

from adapters.tcp._gate import Gate, TurnedAway
from adapters.web.server._bridge import PEER_ADDRESS
from adapters.web.server._callers import CALLER, Caller, bearer_token, identify
from service import GameService
from service.base import within
from service.players import Quota

POLICY = (
    "default-src 'none'; script-src 'self'; style-src 'self'; img-src 'self'; connect-src 'self';"
    " manifest-src 'self'; form-action 'self'; base-uri 'none'; frame-ancestors 'none'"
)
WRONG_ORIGIN = (
    "The Origin header must name this site. If this is the site's own page, its operator should"
    " set http.public_url to the address in the browser, or add its origin to http.origins."
)
WAS_HEAD = "was_head"
"""It is a key of the ASGI scope, for an answer that would otherwise never end."""
_PROBES = ("/healthz", "/readyz")
_HEADERS = [
    (b"content-security-policy", POLICY.encode()),
    (b"x-content-type-options", b"nosniff"),
    # A table's address is its invitation. With no-referrer, forms would send no Origin either.
    (b"referrer-policy", b"same-origin"),
    (b"cache-control", b"private, no-cache"),
]


@frozen
class Guard:
    _app: ASGIApp
    _service: GameService
    _gate: Gate

    async def __call__(self, scope: Scope, receive: Receive, send: Send) -> None:
        async def send_with_headers(message: Message) -> None:
            if message["type"] == "http.response.start":
                message = {**message, "headers": [*message["headers"], *_HEADERS]}
            await send(message)

        with ExitStack() as admitted:
            refusal = self._refusal(scope, admitted)
            await (refusal or self._app)(_normalised(scope), receive, send_with_headers)
            return
        # A ban has cancelled the block.
        if scope["type"] == "websocket":
            await send({"type": "websocket.close", "code": WS_1001_GOING_AWAY})

    def _refusal(self, scope: Scope, admitted: ExitStack) -> Response | None:
        root = self._service.settings.http.root

        def refuse(reason: str, status: int, headers: dict[str, str] | None = None) -> Response:
            if _is_for_the_api(scope, root):
                return JSONResponse({"error": reason, "parameter": None}, status, headers)
            return PlainTextResponse(reason, status, headers)

        try:
            caller = scope[CALLER] = identify(scope, self._service.settings)
            if self._is_banned(scope, caller) and scope["path"].removeprefix(root) not in _PROBES:
                raise TurnedAway("banned")
            self._admit(caller, admitted)
        except ValueError:
            return refuse("X-Forwarded-For must list addresses.", 400)
        except TurnedAway as reason:
            if str(reason) == "banned":
                return refuse("Your address is banned.", 403, {"connection": "close"})
            return refuse("Too many requests.", 429, {"retry-after": "1"})
        if not caller.from_our_page and _must_be_from_our_page(scope, root):
            return refuse(WRONG_ORIGIN, 403)
        return None

    def _is_banned(self, scope: Scope, caller: Caller) -> bool:
        bans = self._service.bans
        return caller.address in bans or (caller.forwarded and scope["state"][PEER_ADDRESS] in bans)

    def _admit(self, caller: Caller, admitted: ExitStack) -> None:
        """The listener has judged the connection; behind a proxy, each request counts as one."""
        if caller.forwarded:
            admitted.enter_context(self._gate.admitting(caller.address, even_if_banned=True))
        elif not within(caller.address, self._service.settings.proxy.trusted) and not (
            self._service.quotas.take(Quota.REQUESTS, caller.address)
        ):
            raise TurnedAway("too fast")


def _is_for_the_api(scope: Scope, root: str) -> bool:
    path: str = scope["path"]
    return path.removeprefix(root).startswith("/api/")


def _must_be_from_our_page(scope: Scope, root: str) -> bool:
    if scope.get("method") in ("GET", "HEAD"):
        return False
    if scope["type"] == "http" and not _is_for_the_api(scope, root):
        return True
    # A browser never adds a token by itself, and a program sends neither of the other two.
    headers = Headers(scope=scope)
    return bearer_token(headers) is None and ("origin" in headers or "cookie" in headers)


def _normalised(scope: Scope) -> Scope:
    """An empty parameter is one left out, as forms send them. Hypercorn drops HEAD's body."""
    filled = [pair for pair in scope["query_string"].split(b"&") if pair.partition(b"=")[2]]
    method = {"method": "GET", WAS_HEAD: True} if scope.get("method") == "HEAD" else {}
    return {**scope, "query_string": b"&".join(filled), **method}
