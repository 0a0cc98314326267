"""Accepts connections, finds out whose they are, and keeps one's failure from the others."""

import errno
import socket
import ssl
from collections.abc import Awaitable, Callable
from contextlib import suppress
from functools import partial
from typing import TypeAlias

import structlog
import trio
from attrs import frozen

from adapters.tcp import _proxy_protocol as proxy_protocol
from adapters.tcp import _sockets as sockets
from adapters.tcp._connection import Connection
from adapters.tcp._gate import Gate, TurnedAway
from adapters.tcp._parser import ProtocolError
from adapters.tcp._send_batcher import SendBatcher
from adapters.tcp._session import GameListener
from adapters.tcp._tls import Certificate
from service import GameService
from service.base import Address, AdjournError, parse_address, within
from service.kernel import metrics

_ACCEPTS_PER_TURN = 64
_ACCEPT_PAUSE = 0.1
_PROXY_HEADER_SECONDS = 5.0
# macOS answers EINVAL to setting an option of a socket that has been reset.
_PEER_GONE = (errno.ECONNRESET, errno.ENOTCONN, errno.EPIPE, errno.ETIMEDOUT, errno.EINVAL)

log = structlog.get_logger()


@frozen
class Peer:
    socket: socket.socket
    address: Address
    port: int
    tls: ssl.SSLContext | None


Serve: TypeAlias = Callable[[Peer], Awaitable[None]]


@frozen
class Listener:
    name: str
    serve: Serve
    service: GameService
    gate: Gate
    tls: Certificate | ssl.SSLContext | None
    expects_proxy_header: bool
    answers_bans: bool

    async def accept_for_ever(self, listening: socket.socket, nursery: trio.Nursery) -> None:
        failing = False
        while True:
            await trio.lowlevel.wait_readable(listening)
            try:
                for _ in range(_ACCEPTS_PER_TURN):
                    self._accept(listening, nursery)
                    failing = False
            except BlockingIOError:
                pass
            except OSError as error:
                # Descriptors or memory have likely run out. Those who wait stay in the backlog.
                if not failing:
                    log.warning("cannot accept", listener=self.name, reason=error.strerror)
                failing = True
                await trio.sleep(_ACCEPT_PAUSE)

    def _accept(self, listening: socket.socket, nursery: trio.Nursery) -> None:
        sock, (host, port, *_) = listening.accept()
        if self.gate.free_places <= 0:
            metrics.REFUSED.labels(self.name, "server full").inc()
            sock.close()
        else:
            self.gate.free_places -= 1
            nursery.start_soon(self._run, sock, parse_address(host), port)

    async def _run(self, sock: socket.socket, address: Address, port: int) -> None:
        connections = metrics.CONNECTIONS.labels(self.name)
        connections.inc()
        try:
            sockets.tune(sock)
            if self.expects_proxy_header and within(address, self.service.settings.proxy.trusted):
                address, port = await self._read_proxy_header(sock) or (address, port)
            with self.gate.admitting(address, even_if_banned=self.answers_bans):
                tls = self.tls.context if isinstance(self.tls, Certificate) else self.tls
                await self.serve(Peer(sock, address, port, tls))
        except TurnedAway as reason:
            metrics.REFUSED.labels(self.name, str(reason)).inc()
        except Exception as error:
            if isinstance(error, OSError) and error.errno in _PEER_GONE:
                log.debug("connection lost", listener=self.name)
            else:
                log.exception("a connection failed", listener=self.name)
        finally:
            connections.dec()
            self.gate.free_places += 1
            if sock.fileno() >= 0:
                trio.lowlevel.notify_closing(sock)
                sock.close()

    async def _read_proxy_header(self, sock: socket.socket) -> tuple[Address, int] | None:
        with suppress(ProtocolError), trio.move_on_after(_PROXY_HEADER_SECONDS):
            return await proxy_protocol.read_header(partial(_read_exactly, sock))
        log.warning("a trusted proxy sent no PROXY header", listener=self.name)
        raise TurnedAway("no proxy header")


async def serve_game(
    game: GameListener, service: GameService, batcher: SendBatcher, peer: Peer
) -> None:
    connection = Connection(
        peer.socket,
        game.name,
        peer.address,
        port=peer.port,
        limits=service.settings.limits,
        batcher=batcher,
        tls=peer.tls,
        trusted=service.quotas.trusts(peer.address),
        banned=peer.address in service.bans,
    )
    session = game.session(connection, service)
    try:
        try:
            await session.start()
            await connection.converse(session)
        except AdjournError as error:
            log.warning("connection closed", listener=game.name, reason=str(error))
        finally:
            session.close()
        await connection.say_goodbye()
    finally:
        connection.abort()


async def _read_exactly(sock: socket.socket, count: int) -> bytes:
    data = b""
    while len(data) < count:
        try:
            if not (chunk := sock.recv(count - len(data))):
                raise OSError(errno.ENOTCONN, "the stream ended")
            data += chunk
        except BlockingIOError:
            await trio.lowlevel.wait_readable(sock)
    return data
