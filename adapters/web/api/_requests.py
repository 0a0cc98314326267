"""What the routes that act for a player share: JSON bodies, the caller, and answers."""

import json
from collections.abc import Callable, Coroutine
from typing import Annotated, Any, TypeVar

import orjson
from fastapi import APIRouter, Depends, Header, HTTPException, Request, Response
from fastapi.routing import APIRoute
from fastapi.security import HTTPBearer
from pydantic import BaseModel, ConfigDict
from starlette.datastructures import MutableHeaders
from starlette.types import Message

from adapters.web._site import TheSite
from adapters.web.api._problems import Problem
from adapters.web.pages._forms import read_body
from adapters.web.server._cookies import Session, session_of
from engines.values import Code, Refusal
from service.base import as_json
from service.kernel import IdempotencyKey

T = TypeVar("T")

_STATUSES = {
    Code.INVALID: 422,
    Code.SIGNED_OUT: 401,
    Code.FORBIDDEN: 403,
    Code.NOT_FOUND: 404,
    Code.STALE: 409,
    Code.TOO_MANY: 429,
    Code.DAMAGED: 500,
}
_LONGEST_KEY = 255
_ABOUT_KEYS = "For a day, the same request with the same key makes nothing more."
_BEARER = HTTPBearer(auto_error=False, description="The `token` that `POST /players` gives.")


class Body(BaseModel):
    """A mistyped field would otherwise be ignored without a word."""

    model_config = ConfigDict(extra="forbid", strict=True)


class _JsonRoute(APIRoute):
    """Limits the body, and takes it for JSON whatever its type, since `curl -d` calls it a form."""

    def get_route_handler(self) -> Callable[[Request], Coroutine[Any, Any, Response]]:
        handle = super().get_route_handler()

        async def handle_limited(request: Request) -> Response:
            body = await read_body(request) if self.body_field else b""

            async def receive() -> Message:
                return {"type": "http.request", "body": body}

            if self.body_field and not _is_an_object(body):
                raise HTTPException(422, "the body must be a JSON object, in UTF-8")
            MutableHeaders(scope=request.scope)["content-type"] = "application/json"
            return await handle(Request(request.scope, receive))

        return handle_limited


def player_router(tag: str) -> APIRouter:
    responses: Any = {status: {"model": Problem} for status in (401, 404, 422, 429, 503)}
    return APIRouter(prefix="/api/v1", route_class=_JsonRoute, responses=responses, tags=[tag])


def answer(value: object, status: int = 200) -> Response:
    return Response(as_json(value), status, {"cache-control": "no-store"}, "application/json")


def granted(outcome: T | Refusal) -> T:
    if isinstance(outcome, Refusal):
        raise HTTPException(status_of(outcome), outcome.reason)
    return outcome


def status_of(refusal: Refusal) -> int:
    return _STATUSES[refusal.code]


def _is_an_object(body: bytes) -> bool:
    try:
        return isinstance(orjson.loads(body), dict)
    except ValueError:
        return False


async def _signed_in(
    site: TheSite, request: Request, _: Annotated[object, Depends(_BEARER)]
) -> Session:
    if session := await session_of(site, request):
        return session
    advice = "send a token from POST /api/v1/players as `Authorization: Bearer TOKEN`"
    raise HTTPException(401, f"you are not signed in; {advice}", {"www-authenticate": "Bearer"})


SignedIn = Annotated[Session, Depends(_signed_in)]


async def _idempotency_key(
    request: Request,
    session: SignedIn,
    key: Annotated[str | None, Header(alias="Idempotency-Key", description=_ABOUT_KEYS)] = None,
) -> IdempotencyKey | None:
    if key is None:
        return None
    if not 0 < len(key) <= _LONGEST_KEY:
        raise HTTPException(422, f"an Idempotency-Key has from 1 to {_LONGEST_KEY} characters")
    # A program that writes its body out anew may not keep the order of its fields.
    body = json.dumps(orjson.loads(await request.body() or b"{}"), sort_keys=True)
    return IdempotencyKey.of(session.player.id, key, f"{request.url.path} {body}")


Keyed = Annotated[IdempotencyKey | None, Depends(_idempotency_key)]
"""A route that makes something passes it to the service's `once`."""
