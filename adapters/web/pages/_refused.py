"""The page that tells an account why its client's messages were refused."""

from functools import partial

from fastapi import Request
from fastapi.responses import Response
from sqlalchemy import Connection

from adapters.web._site import TheSite
from adapters.web.pages._account import SignedIn
from adapters.web.pages._forms import see_other
from adapters.web.pages._public import page
from adapters.web.pages._stale import form_router
from adapters.web.server import _cookies as cookies
from service.refusals import MOST_KEPT, forget_refused, refused_messages_of

router = form_router()


@router.get("/account/refused")
async def list_refused(site: TheSite, request: Request, session: SignedIn) -> Response:
    def gather(db: Connection) -> dict[str, object]:
        refused = refused_messages_of(db, session.player.id)
        return {"player": session.player, "refused": refused, "most": MOST_KEPT}

    return cookies.refresh(request, await page(site, "refused.html", gather), session)


@router.post("/account/refused/clear")
async def clear_refused(site: TheSite, session: SignedIn) -> Response:
    await site.service.context.writer.run(partial(forget_refused, player=session.player.id))
    return see_other("/account/refused")
