"""The API of a player's devices: notifications on this one, and signing in another."""

from dataclasses import dataclass
from datetime import datetime
from functools import partial
from typing import Any

from fastapi import Request, Response
from pydantic import Field

from adapters.web._site import Site, TheSite
from adapters.web.api._problems import Problem
from adapters.web.api._requests import Body, SignedIn, answer, granted, player_router
from adapters.web.pages._linking import url_of
from adapters.web.pages._notifications import subscribe_caller
from adapters.web.server._cookies import Session
from service.players import make_link
from service.push import PushSubscription, public_key, subscribed_endpoint, unsubscribe

router = player_router("accounts")

_REFUSED: Any = {403: {"model": Problem, "description": "This server sends no notifications."}}


class BrowserKeys(Body):
    p256dh: str
    auth: str


class NewSubscription(Body):
    """A browser's `PushSubscription`, as JSON."""

    endpoint: str
    keys: BrowserKeys
    expiration_time: float | None = Field(None, alias="expirationTime", description="Ignored.")


@dataclass(frozen=True)
class PushState:
    public_key: str | None
    """It is the `applicationServerKey` to subscribe with, unless this server sends no
    notifications."""
    endpoint: str | None
    """It is the endpoint of this sign-in's subscription."""


@dataclass(frozen=True)
class NewSignInLink:
    url: str
    code: str
    """`POST /sign-ins` takes it in place of a recovery code."""
    ends_at: datetime


@router.get("/me/push", response_model=PushState)
async def push(site: TheSite, session: SignedIn) -> Response:
    """Get the key to subscribe with, and where this sign-in's notifications go."""
    return await _state(site, session)


@router.put("/me/push", response_model=PushState, responses=_REFUSED)
async def turn_push_on(
    site: TheSite, request: Request, session: SignedIn, body: NewSubscription
) -> Response:
    """Subscribe this sign-in, in place of its last subscription. It is safe to repeat."""
    asked = PushSubscription(body.endpoint, body.keys.p256dh, body.keys.auth)
    granted(await subscribe_caller(site, request, session, asked))
    return await _state(site, session)


@router.delete("/me/push", status_code=204)
async def turn_push_off(site: TheSite, session: SignedIn) -> Response:
    """End this sign-in's subscription, if it has one."""
    await site.service.context.writer.run(partial(unsubscribe, session=session.secret))
    return Response(status_code=204)


@router.post("/me/sign-in-link", response_model=NewSignInLink)
async def new_sign_in_link(site: TheSite, request: Request, session: SignedIn) -> Response:
    """Make a link that signs in one more device, within ten minutes.

    It replaces this sign-in's last.
    """
    link = granted(
        await site.service.context.writer.run(partial(make_link, session=session.secret))
    )
    return answer(NewSignInLink(url_of(request, link), link.code, link.ends_at))


async def _state(site: Site, session: Session) -> Response:
    context = site.service.context
    key = await public_key(context) if context.settings.push.services else None
    endpoint = await site.ask(partial(subscribed_endpoint, session=session.secret))
    return answer(PushState(key, endpoint))
