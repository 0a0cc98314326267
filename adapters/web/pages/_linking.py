"""The pages by which a device that is signed in lets in another, with a link or its QR code."""

from functools import partial

from fastapi import Request
from fastapi.responses import HTMLResponse, Response
from markupsafe import Markup

from adapters.web._site import Site, TheSite
from adapters.web.pages._account import SignedIn
from adapters.web.pages._forms import Form, see_other
from adapters.web.pages._stale import SignedOut, form_router
from adapters.web.server import _cookies as cookies
from adapters.web.server._callers import whole_url
from adapters.web.server._devices import device_of
from engines.values import Refusal
from service.players import LINK_MINUTES, SignInLink, make_link, withdraw_link

router = form_router()


@router.post("/account/link")
async def new_link(site: TheSite, request: Request, session: SignedIn) -> Response:
    link = await site.service.context.writer.run(partial(make_link, session=session.secret))
    if isinstance(link, Refusal):
        raise SignedOut
    cookies.keep(request, response := see_other("/account/link"), cookies.ISSUED, link.code)
    return response


@router.get("/account/link")
async def show_link(site: TheSite, request: Request, session: SignedIn) -> Response:
    kept = [await site.accounts.link_of(code) for code in cookies.issued(request)]
    link = next((each for each in kept if each and each.player.id == session.player.id), None)
    url = url_of(request, link) if link else None
    values = {"link": link, "url": url, "qr_code": url and _qr_code(url)}
    return _page(site, "link.html", 200, player=session.player, **values)


@router.post("/account/link/end")
async def end_link(site: TheSite, session: SignedIn) -> Response:
    await site.service.context.writer.run(partial(withdraw_link, session=session.secret))
    return see_other("/account#sign-ins")


@router.get("/sign-in")
async def ask_before_signing_in(site: TheSite, request: Request, link: str = "") -> Response:
    """Opening a link spends nothing, for a preview may do that."""
    return await _question(site, request, link)


@router.post("/sign-in")
async def follow_link(site: TheSite, request: Request, form: Form) -> Response:
    code, former = form.get("link", ""), await cookies.session_of(site, request)
    # They have signed in since the page was drawn, perhaps by pressing twice.
    if former and form.get("instead_of") != str(former.player.id):
        return await _question(site, request, code) if await site.accounts.link_of(code) else _on()
    replaced = former.secret if former else None
    signed = await site.accounts.follow_link(code, device_of(request), replaced)
    if signed is None:
        return await _question(site, request, code)
    return cookies.sign_in(request, _on(), signed, former)


def url_of(request: Request, link: SignInLink) -> str:
    return whole_url(request, f"/sign-in?link={link.code}")


def _on() -> Response:
    return see_other("/play")


async def _question(site: Site, request: Request, code: str) -> Response:
    link, player = await site.accounts.link_of(code), await cookies.signed_in(site, request)
    unnoted = await cookies.unnoted_code(site, request, player) if player else None
    values = {"link": link, "player": player, "recovery_code": unnoted}
    return _page(site, "follow_link.html", 200 if link else 404, **values)


def _page(site: Site, template: str, status: int, **values: object) -> Response:
    text = site.templates.render(template, minutes=LINK_MINUTES, **values)
    return HTMLResponse(text, status, {"cache-control": "no-store"})


def _qr_code(url: str) -> Markup | None:
    """Returns an SVG, unless the request's host has made the address too long for one."""
    # Imported late, because it would slow every start.
    import segno

    try:
        code = segno.make_qr(url, error="m")
    except ValueError:
        return None
    return Markup(code.svg_inline(omitsize=True, dark="#000", light="#fff", lineclass=None))
