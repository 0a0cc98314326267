"""Who may use a route, judged before any route runs.

Both lists name the exceptions, so a route that is added later is closed until it is put on one.
"""

from typing import NoReturn

from fastapi import HTTPException, Request
from starlette.requests import HTTPConnection

from adapters.web._site import TheSite
from adapters.web.pages._forms import read_body
from adapters.web.server._cookies import session_of

_SIGNING_IN = {"POST /api/v1/sign-ins", "POST /play/recover", "POST /sign-in"}
OPEN_TO_STRANGERS = _SIGNING_IN | {
    "GET /healthz",
    "GET /readyz",
    "GET /openapi.json",
    "GET /join",
    "POST /join",
    "GET /play/recover",
    "GET /sign-in",
    "GET /service-worker.js",
    "GET /offline",
    "POST /api/v1/players",
    # It refuses a stranger itself, in words that the table's page shows.
    "GET /live/{kind}",
}
"""This is all that someone who is not signed in may use, where history is private."""
OPEN_TO_THE_SUSPENDED = _SIGNING_IN | {
    "DELETE /api/v1/me",
    "DELETE /api/v1/me/sign-ins/{id}",
    "DELETE /api/v1/me/push",
    "POST /account/delete",
    "POST /account/link/end",
    "POST /account/notifications/end",
    "POST /account/sign-ins/end",
    "POST /account/sign-ins/end-all",
    "POST /api/v1/me/seen",
    "POST /play/code-noted",
    "POST /play/seen",
    "POST /play/sign-out",
}
"""A suspended player may only read, and do these. Signing in leads to export and deletion."""


class MembersOnly(HTTPException):
    def __init__(self, *, of_the_api: bool) -> None:
        if of_the_api:
            advice = "this server is for its members; send `Authorization: Bearer TOKEN`"
            super().__init__(401, advice, {"www-authenticate": "Bearer"})
        else:
            super().__init__(403, "This server is for its members.")


async def check_access(site: TheSite, connection: HTTPConnection) -> None:
    settings, path = site.service.settings, connection.scope["route"].path
    method = connection.scope.get("method", "GET")
    route, changes = f"{method} {path}", method != "GET"
    closed = route not in OPEN_TO_STRANGERS and (
        settings.private_history
        # These pages would offer a stranger what they cannot have.
        or (settings.by_invitation and (changes or path.split("/")[1] == "play"))
    )
    if not (closed or changes):
        return
    if (session := await session_of(site, connection)) is None:
        if closed:
            await refuse(connection, MembersOnly(of_the_api=path.startswith("/api/")))
    elif changes and session.suspension and route not in OPEN_TO_THE_SUSPENDED:
        await refuse(connection, HTTPException(403, session.suspension.refusal.reason))


async def refuse(connection: HTTPConnection, refusal: HTTPException) -> NoReturn:
    """With a body left unread, the connection would be closed under the client's next request."""
    if isinstance(connection, Request):
        await read_body(connection)
    raise refusal
