"""The pages and forms with which a player looks after their account."""

import re
from collections.abc import Mapping
from functools import partial
from typing import Annotated

from fastapi import Depends, HTTPException, Request
from fastapi.responses import HTMLResponse, Response
from sqlalchemy import Connection

from adapters.web._site import Site, TheSite
from adapters.web.pages._forms import NO_FIELDS, Form, see_other
from adapters.web.pages._lobby import typed_name
from adapters.web.pages._public import page
from adapters.web.pages._stale import SignedOut, form_router, from_a_page
from adapters.web.server import _cookies as cookies
from adapters.web.server._callers import caller_of
from adapters.web.server._cookies import Session
from engines.values import Refusal
from service.holidays import end_holiday, holidays_of, start_holiday
from service.moderation import delete_account
from service.players import (
    Keys,
    blocked_by,
    has_keys,
    is_moderator,
    is_name_locked,
    list_sign_ins,
    preferences_of,
)
from service.push import subscribed_endpoint

router = form_router()


async def _signed_in(site: TheSite, request: Request) -> Session:
    if session := await cookies.session_of(site, request):
        return session
    if request.method == "POST":
        raise SignedOut
    raise HTTPException(303, "You are not signed in.", {"location": "/play"})


SignedIn = Annotated[Session, Depends(_signed_in)]


@router.get("/account")
async def account(site: TheSite, request: Request, session: SignedIn) -> Response:
    return await _account(site, request, session)


@router.post("/account/name")
async def rename(site: TheSite, request: Request, session: SignedIn, form: Form) -> Response:
    address = caller_of(request).address
    renamed = await site.accounts.rename(session.player, form.get("name", ""), address)
    if isinstance(renamed, Refusal):
        return await _account(site, request, session, renamed, typed_name(form))
    return see_other("/account")


@router.post("/account/challenges")
async def take_challenges(site: TheSite, session: SignedIn, form: Form) -> Response:
    await site.accounts.prefer(session.player, takes_challenges=form.get("takes") == "true")
    return see_other("/account")


@router.post("/account/holiday")
async def go_on_holiday(site: TheSite, request: Request, session: SignedIn, form: Form) -> Response:
    days = int(typed) if re.fullmatch("[0-9]{1,9}", typed := form.get("days", "").strip()) else 0
    start = partial(start_holiday, player=session.player.id, days=days)
    if isinstance(refusal := await site.service.context.writer.decide(start), Refusal):
        return await _account(site, request, session, refusal)
    return see_other("/account#holiday")


@router.post("/account/holiday/end")
async def come_back(site: TheSite, session: SignedIn) -> Response:
    await site.service.context.writer.decide(partial(end_holiday, player=session.player.id))
    return see_other("/account#holiday")


@router.post("/account/bot")
async def declare_bot(site: TheSite, session: SignedIn, form: Form) -> Response:
    await site.accounts.declare_bot(session.player, form.get("bot") == "true")
    return see_other("/account")


@router.post("/account/sign-ins/end")
async def end_sign_in(site: TheSite, session: SignedIn, form: Form) -> Response:
    await site.accounts.end_sign_in(session.player, form.get("id", ""))
    return see_other("/account")


@router.post("/account/sign-ins/end-all")
async def sign_out_everywhere(site: TheSite, session: SignedIn, form: Form) -> Response:
    if form.get("keep") == "this":
        await site.accounts.sign_out_everywhere(session.player, but=session.secret)
        return see_other("/account")
    await site.accounts.sign_out_everywhere(session.player)
    return cookies.sign_out(see_other("/play"), session)


@router.get("/account/delete")
async def ask_before_deleting(site: TheSite, request: Request, session: SignedIn) -> Response:
    return _private_page(site, request, session, "delete.html")


@router.post("/account/delete")
async def delete(site: TheSite, session: SignedIn) -> Response:
    await delete_account(site.service.context, session.player)
    return cookies.sign_out(see_other("/play"), session)


@router.get("/account/sign-out")
async def ask_before_signing_out(site: TheSite, request: Request, session: SignedIn) -> Response:
    code = await cookies.unnoted_code(site, request, session.player)
    values = {"recovery_code": code, "everywhere": "everywhere" in request.query_params}
    return _private_page(site, request, session, "sign_out.html", **values)


@router.post("/play/sign-out")
async def sign_out(site: TheSite, request: Request, form: Form = NO_FIELDS) -> Response:
    if session := await cookies.session_of(site, request):
        # The code may have been replaced since the page was drawn.
        noted = (await site.ask(lambda db: preferences_of(db, session.player.id))).code_noted
        if _may_ask(form) and not noted:
            return see_other("/account/sign-out")
        await site.accounts.sign_out(session.secret)
    return cookies.sign_out(see_other("/play"), session)


@router.get("/account/key")
async def show_key(site: TheSite, request: Request, session: SignedIn) -> Response:
    return _key_page(site, request, session, await cookies.kept_keys(site, request, session.player))


@router.get("/account/key/replace")
async def ask_before_replacing_key(site: TheSite, request: Request, session: SignedIn) -> Response:
    return _private_page(site, request, session, "replace_key.html")


@router.post("/play/key")
async def renew_key(
    site: TheSite, request: Request, session: SignedIn, form: Form = NO_FIELDS
) -> Response:
    """A program gets the keys in the answer. A browser is redirected, so that it can reload."""
    if _may_ask(form) and await site.ask(lambda db: has_keys(db, session.player.id)):
        return see_other("/account/key/replace")
    keys = await site.accounts.renew_keys(session.player)
    if not from_a_page(form):
        return _key_page(site, request, session, keys)
    response = see_other("/account/key")
    cookies.keep_keys(request, response, session, keys)
    return response


@router.get("/account/recovery-code/replace")
async def ask_before_replacing_code(site: TheSite, request: Request, session: SignedIn) -> Response:
    return _private_page(site, request, session, "replace_code.html")


@router.post("/play/recovery-code")
async def renew_recovery_code(site: TheSite, request: Request, form: Form = NO_FIELDS) -> Response:
    session = await _signed_in(site, request)
    if _may_ask(form):
        return see_other("/account/recovery-code/replace")
    code, response = await site.accounts.renew_recovery_code(session.player), see_other("/play")
    cookies.keep(request, response, cookies.RECOVERY_CODE, code, session.suffix or "")
    return response


@router.post("/play/code-noted")
async def note_recovery_code(site: TheSite, session: SignedIn) -> Response:
    await site.accounts.prefer(session.player, code_noted=True)
    return await forget_recovery_code(session.suffix or "")


async def forget_recovery_code(suffix: str = "") -> Response:
    response = see_other("/play")
    cookies.drop(response, cookies.RECOVERY_CODE, suffix)
    return response


async def _account(
    site: Site, request: Request, session: Session, refusal: Refusal | None = None, typed: str = ""
) -> Response:
    context = site.service.context
    settings, now = context.settings, context.clock()

    def gather(db: Connection) -> dict[str, object]:
        return {
            "player": session.player,
            "preferences": preferences_of(db, session.player.id),
            "sign_ins": list_sign_ins(db, session.player.id, session.secret),
            "holidays": holidays_of(db, session.player.id, settings, now),
            "pushes": bool(settings.push.services),
            "push_endpoint": subscribed_endpoint(db, session.secret),
            "blocked": blocked_by(db, session.player.id),
            "moderates": is_moderator(db, session.player.id),
            "name_locked": is_name_locked(db, session.player.id),
            "suspension": session.suspension,
            "refusal": refusal,
            "typed_name": typed,
        }

    response = await page(site, "account.html", gather, 422 if refusal else 200)
    return cookies.refresh(request, response, session)


def _may_ask(form: Mapping[str, str]) -> bool:
    """A person sent the form, and has not yet said that they are sure."""
    return from_a_page(form) and "sure" not in form


def _key_page(site: Site, request: Request, session: Session, keys: Keys | None) -> Response:
    host = caller_of(request).host_name
    return _private_page(site, request, session, "key.html", keys=keys, host=host)


def _private_page(
    site: Site, request: Request, session: Session, template: str, **values: object
) -> Response:
    text = site.templates.render(template, player=session.player, **values)
    return cookies.refresh(request, HTMLResponse(text), session)
