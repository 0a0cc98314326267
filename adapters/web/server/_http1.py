"""Corrects HTTP/1.1 requests between the parser and Hypercorn, which has no settings for this."""

import re
from typing import Any

import h11
from hypercorn.protocol.ws_stream import Handshake
from wsproto.handshake import WEBSOCKET_VERSION

_ABSOLUTE_TARGET = re.compile(rb"https?://([^/?@]+)(?:/|(?=\?)|$)(.*)", re.IGNORECASE)


class Http1Connection(h11.Connection):
    _refused_a_websocket = False

    def next_event(self) -> Any:
        event = super().next_event()
        if not isinstance(event, h11.Request):
            return event
        request = _in_origin_form(_without_other_upgrades(event))
        if _is_a_bad_handshake(request):
            # Hypercorn would refuse it too, but then keep the connection open with no deadline.
            self._refused_a_websocket = True
            raise h11.RemoteProtocolError("not a WebSocket handshake that we know")
        return request

    def send(self, event: Any) -> Any:
        if self._refused_a_websocket and isinstance(event, h11.Response):
            headers = [*event.headers, (b"sec-websocket-version", WEBSOCKET_VERSION)]
            event = h11.Response(status_code=event.status_code, headers=headers)
        return super().send(event)


def _without_other_upgrades(request: h11.Request) -> h11.Request:
    """A proxy stops reading after an upgrade, so the client could write `X-Forwarded-For` itself.

    The request is still answered, in HTTP/1.1: some clients offer `h2c` on every connection.
    """
    kept = [(n, v) for n, v in request.headers if n != b"upgrade" or v.lower() == b"websocket"]
    return request if len(kept) == len(request.headers) else _with(request, request.target, kept)


def _in_origin_form(request: h11.Request) -> h11.Request:
    """The host in an absolute target stands for the `Host` header, as RFC 9112 says."""
    if not (found := _ABSOLUTE_TARGET.fullmatch(request.target)):
        return request
    others = [(name, value) for name, value in request.headers if name != b"host"]
    return _with(request, b"/" + found[2], [(b"host", found[1]), *others])


def _is_a_bad_handshake(request: h11.Request) -> bool:
    if request.method != b"GET" or all(name != b"upgrade" for name, _ in request.headers):
        return False
    try:
        handshake = Handshake(list(request.headers), request.http_version.decode())
    except UnicodeDecodeError:
        return True
    is_asked_for = "upgrade" in map(str.lower, handshake.connection_tokens or ())
    return is_asked_for and not handshake.is_valid()


def _with(request: h11.Request, target: bytes, headers: list[tuple[bytes, bytes]]) -> h11.Request:
    return h11.Request(
        method=request.method, target=target, headers=headers, http_version=request.http_version
    )
