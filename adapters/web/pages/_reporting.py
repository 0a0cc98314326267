"""The page and forms with which a player blocks or reports another."""

from functools import partial

from fastapi import Request
from fastapi.responses import Response
from sqlalchemy import Connection

from adapters.web._site import Id, Site, TheSite
from adapters.web.pages._account import SignedIn
from adapters.web.pages._forms import Form, see_other
from adapters.web.pages._public import page
from adapters.web.pages._stale import form_router
from adapters.web.server import _cookies as cookies
from adapters.web.server._cookies import Session
from engines.values import Refusal
from service.base import printable
from service.moderation import (
    LONGEST_REPORT,
    block_player,
    person_with_id,
    report_player,
    unblock_player,
)
from service.players import blocked_by

router = form_router("/players/{id}")


@router.get("/report")
async def ask_why(site: TheSite, request: Request, session: SignedIn, other: Id) -> Response:
    return await _page(site, request, session, other)


@router.post("/report")
async def report(
    site: TheSite, request: Request, session: SignedIn, other: Id, form: Form
) -> Response:
    reason = form.get("reason", "")
    work = partial(report_player, reporter=session.player.id, accused=other, reason=reason)
    if refusal := await site.service.context.writer.run(work):
        return await _page(site, request, session, other, refusal, reason)
    return see_other(f"/players/{other}/report?sent=true")


@router.post("/block")
async def block(site: TheSite, request: Request, session: SignedIn, other: Id) -> Response:
    work = partial(block_player, player=session.player.id, other=other)
    if refusal := await site.service.context.writer.decide(work):
        return await _page(site, request, session, other, refusal)
    return see_other(f"/players/{other}/report")


@router.post("/unblock")
async def unblock(site: TheSite, session: SignedIn, other: Id) -> Response:
    work = partial(unblock_player, player=session.player.id, other=other)
    await site.service.context.writer.run(work)
    return see_other("/account#blocked")


async def _page(
    site: Site,
    request: Request,
    session: Session,
    other: int,
    refusal: Refusal | None = None,
    typed: str = "",
) -> Response:
    def gather(db: Connection) -> dict[str, object]:
        return {
            "player": session.player,
            "other": person_with_id(db, other),
            "blocked": other in {each.id for each in blocked_by(db, session.player.id)},
            "sent": "sent" in request.query_params,
            "refusal": refusal,
            "typed": printable(" ".join(typed.split())),
            "longest": LONGEST_REPORT,
        }

    response = await page(site, "report.html", gather, 422 if refusal else 200)
    return cookies.refresh(request, response, session)
