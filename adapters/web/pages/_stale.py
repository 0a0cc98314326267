"""Refuses a form whose page no longer tells the truth, before its route can change anything.

A tab may stay open while its browser signs in as someone else. So each of our forms says whose
page it was, in the field `page_of`. A program's form has no such field, and is taken as it comes.
"""

from collections.abc import Mapping

from fastapi import APIRouter, Depends, HTTPException, Request

from adapters.web._site import TheSite
from adapters.web.pages._forms import Form
from adapters.web.server import _cookies as cookies
from service.base import clean_name
from service.players import Player

_PAGE_OF, _NOBODY = "page_of", "nobody"


class StalePage(HTTPException):
    def __init__(self, heading: str, explanation: str, status: int = 409) -> None:
        super().__init__(status, explanation)
        self.heading = heading


class SignedOut(StalePage):
    def __init__(self) -> None:
        super().__init__("You are signed out", "You are signed out; nothing was changed.", 403)


class CodeReplaced(StalePage):
    def __init__(self) -> None:
        super().__init__(
            "That code has been replaced",
            "A newer recovery code has been made, so the one on that page no longer signs you in."
            " Nothing was changed.",
        )


def form_router(prefix: str = "") -> APIRouter:
    """Every route that takes a form belongs on such a router."""
    return APIRouter(prefix=prefix, include_in_schema=False, dependencies=[Depends(_refuse_stale)])


def from_a_page(form: Mapping[str, str]) -> bool:
    """A person sent this form, and so can be asked a question or led to another page."""
    return _PAGE_OF in form


async def _refuse_stale(site: TheSite, request: Request, form: Form) -> None:
    if not from_a_page(form):
        return
    player = await cookies.signed_in(site, request)
    if player is None:
        if form[_PAGE_OF] != _NOBODY:
            raise SignedOut
    elif not _is_meant_for(player, form):
        raise StalePage(
            "That page was not yours",
            f"This browser has signed in as \u2068{player.name}\u2069 since that page was opened."
            " Nothing was changed.",
        )
    elif "shown_code" in form and await site.accounts.owner_of_code(form["shown_code"]) != player:
        raise CodeReplaced


def _is_meant_for(player: Player, form: Mapping[str, str]) -> bool:
    if form[_PAGE_OF] != _NOBODY:
        return form[_PAGE_OF] == str(player.id)
    # Back leads a newcomer to a stranger's page. It serves them, unless it names someone else.
    return "code" not in form and clean_name(form.get("name", "")) in (None, player.name)
