"""The page /play: a player's games, who is waiting, and the choice of a new game."""

import re
from collections.abc import Mapping

from fastapi.responses import HTMLResponse
from sqlalchemy import Connection

from adapters.web._site import Site
from adapters.web.pages._lists import inbox_part, open_to, render_in_turn
from engines.values import Refusal
from service.base import clean_name, printable
from service.inbox import OpenTables
from service.players import Player, is_moderator, preferences_of, suspension_of

_OUR_PAGES = re.compile(
    r"/play/[a-z_]{1,40}(/[0-9]{1,10})?|/players/[0-9]{1,10}/challenge"
    r"|/tournaments/(new|[0-9]{1,10}(\?invitation=[A-Za-z0-9_-]{1,40})?)"
)


async def lobby_page(
    site: Site,
    player: Player | None,
    recovery_code: str | None = None,
    *,
    form: Mapping[str, str] | None = None,
    refusal: Refusal | None = None,
) -> HTMLResponse:
    def account(db: Connection) -> dict[str, object]:
        return {
            "preferences": player and preferences_of(db, player.id),
            "suspension": player and suspension_of(db, player.id),
            "moderates": player and is_moderator(db, player.id),
        }

    text = await render_in_turn(
        site,
        "play.html",
        **await _lists(site, player),
        **await site.inboxes.reader.thread.run(account),
        hosted=site.service.hosted,
        recovery_code=recovery_code,
        refusal=refusal,
        typed=form or {},
        typed_name=typed_name(form or {}),
        typed_code=printable((form or {}).get("code", "")),
        destination=destination(form or {}),
    )
    return HTMLResponse(text, 422 if refusal else 200)


async def lists_alone(site: Site, player: Player | None) -> HTMLResponse:
    return HTMLResponse(await render_in_turn(site, "play_lists.html", **await _lists(site, player)))


def destination(form: Mapping[str, str]) -> str | None:
    """Returns the page that a stranger was on the way to. Nothing else is redirected to."""
    return match[0] if (match := _OUR_PAGES.fullmatch(form.get("next", ""))) else None


def typed_name(form: Mapping[str, str]) -> str:
    """A name that was refused comes back too, to be mended."""
    typed = form.get("name", "")
    return clean_name(typed) or printable(typed)


async def _lists(site: Site, player: Player | None) -> dict[str, object]:
    waiting = await site.service.context.part(OpenTables).read()
    return {"player": player, "waiting": open_to(player, waiting), **await inbox_part(site, player)}
