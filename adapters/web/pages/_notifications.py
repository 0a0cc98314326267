"""The forms that turn a device's notifications on and off, and what the service worker needs."""

from functools import partial
from pathlib import Path

from fastapi import HTTPException, Request
from fastapi.responses import FileResponse, HTMLResponse, Response

from adapters.web._site import Site, TheSite
from adapters.web.api._requests import status_of
from adapters.web.pages._account import SignedIn
from adapters.web.pages._forms import Form, see_other
from adapters.web.pages._stale import form_router
from adapters.web.server._callers import caller_of, whole_url
from adapters.web.server._cookies import Session
from engines.values import Refusal
from service.push import PushSubscription, subscribe, unsubscribe

router = form_router()

_WORKER = Path(__file__).with_name("static") / "service-worker.js"


@router.get("/service-worker.js")
async def service_worker() -> Response:
    """A worker serves only the pages at or below its own address, so `/static` will not do."""
    return FileResponse(_WORKER, media_type="text/javascript")


@router.get("/offline")
async def offline(site: TheSite) -> Response:
    """The worker keeps it, and shows it in place of a page that cannot be reached."""
    return HTMLResponse(site.templates.render("offline.html"))


@router.post("/account/notifications")
async def turn_on(site: TheSite, request: Request, session: SignedIn, form: Form) -> Response:
    asked = PushSubscription(*(form.get(name, "") for name in ("endpoint", "p256dh", "auth")))
    if refusal := await subscribe_caller(site, request, session, asked):
        raise HTTPException(status_of(refusal), refusal.reason)
    return see_other("/account#notifications")


@router.post("/account/notifications/end")
async def turn_off(site: TheSite, session: SignedIn) -> Response:
    await site.service.context.writer.run(partial(unsubscribe, session=session.secret))
    return see_other("/account#notifications")


async def subscribe_caller(
    site: Site, request: Request, session: Session, asked: PushSubscription
) -> Refusal | None:
    service, address, own = site.service, caller_of(request).address, whole_url(request, "")
    return await subscribe(service.context, service.quotas, session.secret, asked, address, own)
