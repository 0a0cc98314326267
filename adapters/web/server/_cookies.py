"""The secrets that a browser keeps for its player. Scripts cannot read them.

Servers on one host share their cookies, whatever their ports. So a server that finds the plain
name in use adds a suffix to its own, and knows its own cookies by the secrets in them.
"""

import hashlib
import re
from functools import partial
from typing import cast

from attrs import frozen
from starlette.requests import HTTPConnection
from starlette.responses import Response

from adapters.web._site import Site
from adapters.web.server._callers import bearer_token, caller_of, whole_url
from service.players import Keys, Player, SignIn, Suspension, key_holder

SESSION = "adjourn_session"
RECOVERY_CODE = "adjourn_recovery_code"
"""A new code is stored only as a hash, so the browser keeps it until it has been noted."""
KEYS = "adjourn_keys"
"""New keys are kept likewise, and briefly, so that the page that shows them can be reloaded."""
ISSUED = "adjourn_issued"
"""So is a code that has just been made for another device, or by a moderator for someone else."""

# 400 days is the longest that browsers allow. Each visit starts it afresh.
_LIFETIMES = {SESSION: 400 * 86_400, RECOVERY_CODE: 86_400, KEYS: 900, ISSUED: 600}
_MOST_TRIED = 8
_AT_A_TABLE = ("look", "move")
"""These routes trust a sign-in until its end is heard of, as an open WebSocket does."""
_FOUND = "session_found"
"""This is its key in the ASGI scope, where it spares the route a second look-up."""


@frozen
class Session:
    player: Player
    secret: str
    suffix: str | None
    """It is the suffix of its cookies' names, or None for a bearer token."""
    suspension: Suspension | None = None


def keep(
    request: HTTPConnection, response: Response, name: str, secret: str, suffix: str = ""
) -> None:
    secure = caller_of(request).secure
    # Lax rather than Strict, or a player who follows an invitation would arrive as a stranger.
    response.set_cookie(
        name + suffix, secret, _LIFETIMES[name], secure=secure, httponly=True, samesite="lax"
    )


def drop(response: Response, name: str, suffix: str = "") -> None:
    response.delete_cookie(name + suffix, httponly=True)


async def session_of(site: Site, request: HTTPConnection) -> Session | None:
    """Finds it by a bearer token, or else by a cookie.

    A proxy's login may add a token of its own.
    """
    if found := request.scope.get(_FOUND):
        return cast(Session, found)
    token = bearer_token(request.headers)
    tried: list[tuple[str | None, str]] = [] if token is None else [(None, token)]
    # The guard lets a request with a token through from any origin.
    if token is None or request.scope.get("method") == "GET" or caller_of(request).from_our_page:
        tried += _sent(request, SESSION)
    at_a_table = getattr(request.scope.get("route"), "name", None) in _AT_A_TABLE
    for suffix, secret in tried:
        if standing := await site.accounts.standing_of(secret, may_lag=at_a_table):
            session = request.scope[_FOUND] = Session(standing[0], secret, suffix, standing[1])
            return session
    return None


async def signed_in(site: Site, request: HTTPConnection) -> Player | None:
    session = await session_of(site, request)
    return session.player if session else None


async def unnoted_code(site: Site, request: HTTPConnection, player: Player) -> str | None:
    for _, code in _sent(request, RECOVERY_CODE):
        if await site.accounts.owner_of_code(code) == player:
            return code
    return None


def keep_keys(request: HTTPConnection, response: Response, session: Session, keys: Keys) -> None:
    keep(request, response, KEYS, f"{keys.key}.{keys.othello_id}", session.suffix or "")


async def kept_keys(site: Site, request: HTTPConnection, player: Player) -> Keys | None:
    """Keys that have been replaced, or are another player's, are passed over."""
    for _, kept in _sent(request, KEYS):
        if found := re.fullmatch(r"(\w+)\.([0-9]{1,10})", kept):
            holder = await site.ask(partial(key_holder, typed=found[1]))
            if holder and holder.player == player:
                return Keys(found[1], int(found[2]))
    return None


def issued(request: HTTPConnection) -> list[str]:
    """The caller must check that a code still holds, and is the one that it means."""
    return [code for _, code in _sent(request, ISSUED)]


def sign_in(
    request: HTTPConnection, response: Response, signed: SignIn, former: Session | None = None
) -> Response:
    if former and former.suffix is not None:
        suffix = former.suffix
    else:
        suffix = _own_suffix(request) if SESSION in request.cookies else ""
    keep(request, response, SESSION, signed.session, suffix)
    if signed.recovery_code:
        keep(request, response, RECOVERY_CODE, signed.recovery_code, suffix)
    else:
        drop(response, RECOVERY_CODE, suffix)
    return response


def sign_out(response: Response, session: Session | None) -> Response:
    if session and session.suffix is not None:
        for name in _LIFETIMES:
            drop(response, name, "" if name == ISSUED else session.suffix)
    return response


def refresh(request: HTTPConnection, response: Response, session: Session | None) -> Response:
    """It is for a page that is one player's own, and so is not to be stored."""
    if session:
        response.headers["cache-control"] = "no-store"
        if session.suffix is not None:
            keep(request, response, SESSION, session.secret, session.suffix)
    return response


def _own_suffix(request: HTTPConnection) -> str:
    return "_" + hashlib.sha256(whole_url(request, "").encode()).hexdigest()[:8]


def _sent(request: HTTPConnection, name: str) -> list[tuple[str, str]]:
    """Returns suffixes and values, the likeliest first.

    Sites under two paths may both use one name.
    """
    pairs = (
        pair.strip().partition("=")
        for header in request.headers.getlist("cookie")
        for pair in header.split(";")
    )
    suffixes = ("", _own_suffix(request))
    found = [(key[len(name) :], value) for key, _, value in pairs if _is_form_of(key, name)]
    return sorted(found, key=lambda each: each[0] not in suffixes)[:_MOST_TRIED]


def _is_form_of(key: str, name: str) -> bool:
    return re.fullmatch(f"{name}(_[0-9a-f]{{8}})?", key) is not None
