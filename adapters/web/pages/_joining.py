"""The page at which a stranger signs up or in, on a server that is for its members."""

from collections.abc import Mapping

from fastapi import Request
from fastapi.responses import HTMLResponse, Response

from adapters.web._site import Site, TheSite
from adapters.web.pages._forms import Form, see_other
from adapters.web.pages._lobby import destination, typed_name
from adapters.web.pages._stale import form_router
from adapters.web.server import _cookies as cookies
from adapters.web.server._callers import caller_of
from adapters.web.server._devices import device_of
from engines.values import Code, Refusal
from service.base import printable

router = form_router()

_NOT_DONE = Refusal("You are not signed in; nothing was changed.", Code.FORBIDDEN)


@router.get("/join")
async def ask_for_a_name(site: TheSite, request: Request) -> Response:
    """An invitation's link leads here. Opening it uses nothing up, for a preview may do that."""
    if await cookies.signed_in(site, request):
        return see_other("/play")
    return join_page(site, request.query_params)


@router.post("/join")
async def join(site: TheSite, request: Request, form: Form) -> Response:
    onward = see_other(destination(form) or "/play")
    if await cookies.signed_in(site, request):
        return onward
    address, device = caller_of(request).address, device_of(request)
    signed = await site.accounts.register(
        form.get("name", ""), address, device, form.get("invitation")
    )
    if isinstance(signed, Refusal):
        return join_page(site, form, signed, 403 if signed.code is Code.FORBIDDEN else 422)
    return cookies.sign_in(request, onward, signed)


def turn_away(site: Site, request: Request) -> Response:
    """It stands in for the page that a stranger asked for, and leads back there."""
    refusal = _NOT_DONE if request.scope.get("method") == "POST" else None
    return join_page(site, {"next": request.url.path}, refusal, 403)


def join_page(
    site: Site, typed: Mapping[str, str], refusal: Refusal | None = None, status: int = 200
) -> Response:
    text = site.templates.render(
        "join.html",
        by_invitation=site.service.settings.by_invitation,
        destination=destination(typed),
        refusal=refusal,
        typed_name=typed_name(typed),
        typed_code=printable(typed.get("code", "")),
        typed_invitation=printable(typed.get("invitation", "")),
    )
    return HTMLResponse(text, status, {"cache-control": "no-store"})
