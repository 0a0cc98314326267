"""Failures as answers: JSON from the API, a page from everywhere else."""

from dataclasses import dataclass

import structlog
from fastapi import FastAPI, Request
from fastapi.exceptions import RequestValidationError
from fastapi.responses import HTMLResponse, Response
from starlette.exceptions import HTTPException
from starlette.routing import Match, Mount

from adapters.web._access import MembersOnly
from adapters.web.pages._joining import turn_away
from adapters.web.pages._problems import problem_page
from service.base import AdjournError, BadQuery, DamagedGame, DamagedStream, NotFound, as_json
from service.kernel import WorkerFailed

RETRY_SECONDS = 5

log = structlog.get_logger()


@dataclass(frozen=True)
class Problem:
    error: str
    parameter: str | None = None


def answer_problems(app: FastAPI) -> None:
    for failure in (AdjournError, RequestValidationError, HTTPException):
        app.add_exception_handler(failure, _answer)


async def _answer(request: Request, failure: Exception) -> Response:
    status, problem = _explain(failure)
    headers = failure.headers if isinstance(failure, HTTPException) else None
    if status == 405:
        headers = {"allow": ", ".join(_allowed_methods(request))}
    elif status == 503:
        headers = {"retry-after": str(RETRY_SECONDS), **(headers or {})}
    if request.url.path.startswith("/api/"):
        return Response(as_json(problem), status, headers, "application/json")
    if isinstance(failure, MembersOnly):
        return turn_away(request.app.state.site, request)
    page = problem_page(request.app.state.site.templates, failure, status, problem.error)
    return HTMLResponse(page, status, headers)


def _allowed_methods(request: Request) -> list[str]:
    """The router names only those of the first route with this path, and each has just one."""
    routes = [route for route in request.app.routes if not isinstance(route, Mount)]

    def is_served(method: str) -> bool:
        scope = {"type": "http", "path": request.scope["path"], "method": method, "headers": []}
        return any(route.matches(scope)[0] is Match.FULL for route in routes)

    # A path that no route has is that of a static file.
    methods = list(filter(is_served, ("GET", "POST", "PUT", "PATCH", "DELETE"))) or ["GET"]
    return sorted([*methods, "HEAD"] if "GET" in methods else methods)


def _explain(failure: Exception) -> tuple[int, Problem]:
    match failure:
        case BadQuery():
            return 422, Problem(str(failure), failure.parameter)
        case RequestValidationError():
            first = failure.errors()[0]
            name = str(first["loc"][-1])
            return 422, Problem(f"{name}: {first['msg']}", name)
        case NotFound():
            return 404, Problem(str(failure))
        case HTTPException():
            return failure.status_code, Problem(failure.detail)
        case WorkerFailed():
            return 503, Problem(str(failure))
        case DamagedGame():
            log.error("a game is damaged", reason=str(failure))
            return 500, Problem("this game's record is damaged")
        case DamagedStream():
            log.error("a stream is damaged", reason=str(failure))
            return 500, Problem("its record is damaged")
    # Its text names the database, which is the operator's business alone.
    log.warning("a request failed", reason=str(failure))
    return 503, Problem("the database does not answer; try again shortly")
