"""Serves an ASGI application with Hypercorn, on connections from our own listener.

That way bans, connection limits, the PROXY protocol and TLS are the same on every port.
"""

import logging
from typing import Any

import trio
from hypercorn.app_wrappers import ASGIWrapper
from hypercorn.config import Config
from hypercorn.trio.tcp_server import TCPServer
from hypercorn.trio.worker_context import WorkerContext
from hypercorn.typing import ASGIFramework

from adapters.tcp.listener import Peer, Serve

MAX_HEAD_BYTES = 16_384
MAX_WEBSOCKET_MESSAGE = 8_192
IDLE_SECONDS = 15.0
"""To finish a TLS handshake or a request's headers, and between requests."""
PEER_ADDRESS = "peer_address"
"""Its key in the ASGI scope's `state`."""


def serve_asgi(app: ASGIFramework) -> Serve:
    config = Config()
    config.errorlog = logging.getLogger("hypercorn")
    config.include_server_header = False
    config.h11_max_incomplete_size = MAX_HEAD_BYTES
    config.h2_max_concurrent_streams = 8
    config.websocket_max_message_size = MAX_WEBSOCKET_MESSAGE
    config.keep_alive_timeout = config.ssl_handshake_timeout = IDLE_SECONDS
    wrapped, context = ASGIWrapper(app), WorkerContext(max_requests=None)

    async def serve(peer: Peer) -> None:
        stream: Any = trio.SocketStream(trio.socket.from_stdlib_socket(peer.socket))
        if peer.tls is not None:
            stream = trio.SSLStream(stream, peer.tls, server_side=True, https_compatible=True)
        await TCPServer(wrapped, config, context, {PEER_ADDRESS: peer.address}, stream).run()

    return serve
