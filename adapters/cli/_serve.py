"""`adjourn serve`."""

import gc
import signal
import sys
import tempfile
from collections.abc import AsyncIterator, Iterator
from contextlib import ExitStack, contextmanager
from typing import Annotated

import attrs
import structlog
import trio
import typer

from adapters._registry import BY_KIND, GAMES, LEFT_OUT
from adapters.cli import _options as options
from adapters.cli._logs import configure_logs
from adapters.cli._server import HTTP, Server, open_server
from adapters.cli._stopping import STOP_SIGNALS, heeding_signals
from adapters.tcp._sockets import endpoint
from service import keep_bots_playing
from service.base import SettingsError
from service.history import stored_kinds
from service.kernel import Database, open_for_serving
from service.settings import Backup, Settings

# Moves make many short-lived objects and hardly any cycles.
_ALLOCATIONS_BETWEEN_COLLECTIONS = 20_000

log = structlog.get_logger()


def serve(
    db: options.Db = None,
    host: options.Host = None,
    ports: options.Ports = None,
    assignments: options.Assignments = None,
    config: options.Config = None,
    demo: Annotated[
        bool, typer.Option("--demo", help="Use a temporary database, with bots playing.")
    ] = False,
) -> None:
    """Run the server."""
    if demo and db is not None:
        raise SettingsError("--demo uses a temporary database, so it cannot go with --db")
    settings = options.read_settings(db, config, host, ports, assignments)
    configure_logs(settings.log)
    with _exiting_on_signals(), ExitStack() as stack:
        if demo:
            folder = stack.enter_context(tempfile.TemporaryDirectory(prefix="adjourn-demo-"))
            settings = attrs.evolve(settings, db=f"{folder}/demo.db", backup=Backup())
        database = stack.enter_context(open_for_serving(settings.db))
        _warn_of_missing_games(database)
        trio.run(_run, settings, database, demo)


def _warn_of_missing_games(database: Database) -> None:
    for entry_point, reason in LEFT_OUT.items():
        log.error("an installed game is left out", entry_point=entry_point, reason=reason)
    for kind in sorted(database.read(stored_kinds) - set(BY_KIND)):
        log.warning("games of this kind cannot be read or played until it is installed", kind=kind)


@contextmanager
def _exiting_on_signals() -> Iterator[None]:
    """Handles a signal during start-up, and a repeated one, which Trio passes on at the end."""

    def ignore_signals() -> None:
        for number in STOP_SIGNALS:
            signal.signal(number, signal.SIG_IGN)

    def leave(*_: object) -> None:
        ignore_signals()
        sys.exit(0)

    for number in STOP_SIGNALS:
        signal.signal(number, leave)
    signal.signal(signal.SIGHUP, signal.SIG_IGN)
    try:
        yield
    finally:
        ignore_signals()


async def _run(settings: Settings, database: Database, demo: bool) -> None:
    with trio.open_signal_receiver(signal.SIGHUP) as hangups:
        async with heeding_signals() as stop, open_server(settings, database, GAMES) as server:
            gc.freeze()
            gc.set_threshold(_ALLOCATIONS_BETWEEN_COLLECTIONS)
            if demo:
                server.service.context.nursery.start_soon(keep_bots_playing, server.service)
            server.service.context.nursery.start_soon(_reload_certificate_on, hangups, server)
            _announce(server, database)
            await stop.asked.wait()
            server.service.ready = False
            log.info("stopping")
            if server.service.context.coordination.has_peers:
                # Time for the load balancer to notice.
                await stop.drain(settings.drain)


async def _reload_certificate_on(signals: AsyncIterator[int], server: Server) -> None:
    async for _ in signals:
        if server.certificate is None:
            log.info("there is no certificate to reload, and other settings take a restart")
            continue
        try:
            server.certificate.reload()
            log.info("certificate reloaded")
        except SettingsError as error:
            log.error("the old certificate stays in use", reason=str(error))


def _announce(server: Server, database: Database) -> None:
    secure = {HTTP, "all"} & set(server.service.settings.tls.listeners)
    width = max((len(name) for name, _, _ in server.endpoints), default=0)
    for name, host, port in server.endpoints:
        line = f"{name:{width}} {endpoint(host, port)}"
        if name == HTTP:
            near = endpoint("localhost" if host in ("0.0.0.0", "::") else host, port)
            url = (
                server.service.settings.http.public_url or f"http{'s' if secure else ''}://{near}/"
            )
            log.info(f"open {url} to play", db=database.name)
        print(line)
    print("ready", flush=True)
