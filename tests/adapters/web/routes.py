"""Lists the site's routes, so that one which is added later is tested unasked."""

from unittest.mock import patch

from fastapi import FastAPI

from adapters._registry import GAMES
from adapters.web._app import make_web_app


def every_route(server):
    """Each is a method and a path, such as `GET /games/{id}`. A WebSocket's method is GET."""
    with patch.object(FastAPI, "include_router", autospec=True) as include:
        make_web_app(server.service, None, GAMES, {})
    app, routers = include.call_args.args[0], [call.args[1] for call in include.call_args_list]
    routes = [route for each in (app, *routers) for route in each.routes]
    return [
        f"{method} {route.path}"
        for route in routes
        if not route.path.startswith("/static")
        for method in getattr(route, "methods", None) or ["GET"]
    ]
