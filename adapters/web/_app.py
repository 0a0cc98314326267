"""The two HTTP applications: the site, and the one for monitoring."""

from collections.abc import Mapping, Sequence
from importlib.metadata import version

from fastapi import Depends, FastAPI
from fastapi.staticfiles import StaticFiles
from starlette.types import ASGIApp

from adapters._game import GameAdapter
from adapters.tcp._gate import Gate
from adapters.web._access import check_access
from adapters.web._site import Site
from adapters.web.admin import _access as admin_access
from adapters.web.admin import _overview as admin_overview
from adapters.web.admin import _players as admin_players
from adapters.web.api import _accounts as accounts
from adapters.web.api import _analysis as analysis
from adapters.web.api import _chat as chat
from adapters.web.api import _devices as devices
from adapters.web.api import _feed as feed
from adapters.web.api import _history as history
from adapters.web.api import _holidays as holidays
from adapters.web.api import _inbox as inbox
from adapters.web.api import _offers as offers
from adapters.web.api import _records as records
from adapters.web.api import _refused as refused_api
from adapters.web.api import _reporting as reporting_api
from adapters.web.api import _tables as tables
from adapters.web.api import _tournaments as tournaments
from adapters.web.api._description import serve_description
from adapters.web.api._problems import answer_problems
from adapters.web.live import _inbox as live_inbox
from adapters.web.live import _sockets as sockets
from adapters.web.pages import _account as account
from adapters.web.pages import _analysis as analysis_pages
from adapters.web.pages import _invitations as invitations
from adapters.web.pages import _joining as joining
from adapters.web.pages import _linking as linking
from adapters.web.pages import _notifications as notifications
from adapters.web.pages import _play as play
from adapters.web.pages import _public as public
from adapters.web.pages import _refused as refused
from adapters.web.pages import _reporting as reporting
from adapters.web.pages import _tournaments as tournament_pages
from adapters.web.pages._assets import GameFiles
from adapters.web.pages._rendering import Templates
from adapters.web.server import _health as health
from adapters.web.server._cors import AnyOriginMayRead
from adapters.web.server._guard import Guard
from adapters.web.server._prefix import Prefixed
from service import GameService
from service.players import Accounts


def make_web_app(
    service: GameService, gate: Gate, games: Sequence[GameAdapter], ports: Mapping[str, int]
) -> ASGIApp:
    by_kind, root = {game.kind: game for game in games}, service.settings.http.root
    # This also turns off FastAPI's documentation pages, which load scripts from other hosts.
    app = FastAPI(
        title="Adjourn",
        version=version("adjourn"),
        openapi_url=None,
        dependencies=[Depends(check_access)],
    )
    serve_description(app, [game.rules for game in games])
    app.servers = [{"url": root}] if root else []
    app.state.service = service
    templates = Templates(by_kind, ports, root)
    app.state.site = Site(service, Accounts(service.context, service.quotas), by_kind, templates)
    # Before the sockets of games, whose paths would match its own.
    app.include_router(live_inbox.router)
    app.include_router(inbox.router)
    for router in (accounts.router, tables.router, account.router, invitations.router):
        app.include_router(router)
    for router in (history.router, health.probes, public.router, play.router, sockets.router):
        app.include_router(router)
    app.include_router(feed.router)
    app.include_router(records.router)
    for router in (analysis.reading, analysis.asking, analysis_pages.router):
        app.include_router(router)
    app.include_router(holidays.router)
    for part in (joining, reporting, reporting_api, admin_overview, admin_players, admin_access):
        app.include_router(part.router)
    app.include_router(offers.router)
    for part in (devices, linking, notifications, refused, refused_api):
        app.include_router(part.router)
    app.include_router(chat.router)
    for router in (tournaments.public, tournaments.router, tournament_pages.router):
        app.include_router(router)
    for game in games:
        app.mount(f"/static/{game.kind}", GameFiles(game.package, root))
    app.mount("/static", StaticFiles(packages=[("adapters.web.pages", "static")]))
    answer_problems(app)
    guarded = Guard(Prefixed(app, root) if root else app, service, gate)
    return AnyOriginMayRead(
        guarded,
        root,
        (
            history.router,
            records.router,
            analysis.reading,
            feed.router,
            tournaments.public,
            health.probes,
        ),
    )


def make_metrics_app(service: GameService) -> ASGIApp:
    app = FastAPI(openapi_url=None)
    app.state.service = service
    app.include_router(health.probes)
    app.include_router(health.scraping)
    return app
