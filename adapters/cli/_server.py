"""Puts a server together: the service, and a listener for each way in."""

from collections.abc import AsyncIterator, Sequence
from contextlib import ExitStack, asynccontextmanager
from functools import partial
from random import Random

import structlog
import trio
from attrs import frozen

from adapters._game import GameAdapter
from adapters.cli._backup_schedule import BackupSchedule
from adapters.tcp import _sockets as sockets
from adapters.tcp import _tls as tls
from adapters.tcp._gate import Gate
from adapters.tcp._listener import Listener, Serve, serve_game
from adapters.tcp._send_batcher import SendBatcher
from service import GameService, open_service
from service.base import Clock, wall_clock
from service.kernel import Database
from service.operations import BackupFolder
from service.settings import Settings

HTTP, METRICS = "http", "metrics"

log = structlog.get_logger()


@frozen
class Server:
    service: GameService
    endpoints: list[tuple[str, str, int]]
    """These are each listener's name, host and port."""
    certificate: tls.Certificate | None = None


def default_settings(games: Sequence[GameAdapter]) -> Settings:
    ports = {each.name: each.default_port for game in games for each in game.listeners}
    return Settings(
        ports=ports | {HTTP: 8080, METRICS: 9464},
        games={game.kind: game.settings for game in games if game.settings is not None},
    )


@asynccontextmanager
async def open_server(
    settings: Settings,
    database: Database,
    games: Sequence[GameAdapter],
    *,
    rng: Random | None = None,
    clock: Clock = wall_clock.now,
) -> AsyncIterator[Server]:
    certificate = tls.Certificate(settings.tls) if settings.tls.listeners else None
    hosted = [game.hosted_game(settings) for game in games]
    backups = BackupFolder.of(database, settings) if settings.backup.every else None
    with ExitStack() as bound:
        listening = {
            name: sockets.listen(name, _host(settings, name), port, bound)
            for name, port in settings.ports.items()
            if port is not None
        }
        ports = {name: socks[0].getsockname()[1] for name, socks in listening.items()}
        async with (
            open_service(settings, database, hosted, rng=rng, clock=clock) as service,
            trio.open_nursery() as nursery,
        ):
            gate, batcher = Gate(service, _most_connections(settings)), SendBatcher(nursery)
            for name, socks in listening.items():
                listener = _listener(name, games, service, gate, batcher, certificate, ports)
                for sock in socks:
                    nursery.start_soon(listener.accept_for_ever, sock, nursery)
            if backups:
                nursery.start_soon(BackupSchedule(backups, settings).run)
            try:
                yield Server(
                    service,
                    [
                        (name, s.getsockname()[0], ports[name])
                        for name, socks in listening.items()
                        for s in socks
                    ],
                    certificate,
                )
            finally:
                service.begin_stopping()
                nursery.cancel_scope.cancel()


def _host(settings: Settings, listener: str) -> str:
    return settings.metrics.host if listener == METRICS else settings.host


def _most_connections(settings: Settings) -> int:
    most = sockets.make_room_for(settings.limits.connections)
    if most < settings.limits.connections:
        log.info("the limit on open files lowers limits.connections", to=most)
    return most


def _listener(
    name: str,
    games: Sequence[GameAdapter],
    service: GameService,
    gate: Gate,
    batcher: SendBatcher,
    certificate: tls.Certificate | None,
    ports: dict[str, int],
) -> Listener:
    game = next((each for game in games for each in game.listeners if each.name == name), None)
    serve = (
        partial(serve_game, game, service, batcher)
        if game
        else _serve_http(name, games, service, gate, ports)
    )
    return Listener(
        name,
        serve,
        service,
        gate,
        tls=certificate if {name, "all"} & set(service.settings.tls.listeners) else None,
        expects_proxy_header=bool({name, "all"} & set(service.settings.proxy.listeners)),
        # Over HTTP each request is judged, so that no ban stops a health check.
        answers_bans=game is None or game.answers_bans,
    )


def _serve_http(
    name: str, games: Sequence[GameAdapter], service: GameService, gate: Gate, ports: dict[str, int]
) -> Serve:
    # It is imported late: the web stack takes longer to load than all the rest.
    from adapters.web._app import make_metrics_app, make_web_app
    from adapters.web.server._bridge import serve_asgi

    app = (
        make_metrics_app(service) if name == METRICS else make_web_app(service, gate, games, ports)
    )
    return serve_asgi(app)
