"""The console's page on who may come in: invitations and bans."""

from collections.abc import Awaitable
from functools import partial

from attrs import evolve
from fastapi.responses import Response
from sqlalchemy import Connection

from adapters.web.admin._console import Console, Draw, TheConsole, admin_router
from adapters.web.pages._forms import see_other
from adapters.web.server import _cookies as cookies
from adapters.web.server._callers import caller_of, whole_url
from service.base import Network
from service.moderation import (
    add_bans,
    doubts_about_ban,
    list_bans,
    read_network,
    read_term,
    remove_ban,
)
from service.players import (
    MOST_USES,
    Player,
    is_good_invitation,
    list_invitations,
    make_invitation,
    withdraw_invitation,
)

router = admin_router()


@router.get("/access")
async def access(console: TheConsole) -> Response:
    request, service = console.request, console.site.service
    now = service.context.clock()

    def gather(db: Connection) -> dict[str, object]:
        code = next((c for c in cookies.issued(request) if is_good_invitation(db, c, now)), None)
        return {
            "settings": service.settings,
            "invitations": list_invitations(db, now),
            "link": code and whole_url(request, f"/join?invitation={code}"),
            "most_uses": MOST_USES,
            "bans": list_bans(db),
        }

    return await console.show("access", gather)


@router.post("/invitations")
async def invite(console: TheConsole) -> Response:
    async def act() -> Response:
        typed, seconds = console.form.get("uses", "1"), read_term(console.form.get("for"))
        uses = int(typed) if typed.isdecimal() and len(typed) < 10 else 0
        code = await console.write(
            partial(make_invitation, by=console.by, uses=uses, seconds=seconds)
        )
        cookies.keep(console.request, response := see_other("/admin/access"), cookies.ISSUED, code)
        return response

    return await console.attempt(act, access)


@router.post("/invitations/withdraw")
async def uninvite(console: TheConsole) -> Response:
    async def act() -> Response:
        which = console.form.get("id", "")
        await console.write(partial(withdraw_invitation, code_or_id=which, by=console.by))
        return see_other("/admin/access?done=uninvite")

    return await console.attempt(act, access)


@router.post("/bans")
async def ban(console: TheConsole) -> Response:
    def act() -> Awaitable[Response]:
        return ban_or_ask(console, [read_network(console.form.get("network", ""))], access)

    return await console.attempt(act, access)


@router.post("/bans/lift")
async def unban(console: TheConsole) -> Response:
    async def act() -> Response:
        network = read_network(console.form.get("id", ""))
        await console.write(partial(remove_ban, network=network, by=console.by))
        return see_other("/admin/access?done=unban")

    return await console.attempt(act, access)


async def ban_or_ask(
    console: Console, networks: list[Network], draw: Draw, player: Player | None = None
) -> Response:
    by, proxies = console.by, console.site.service.settings.proxy.trusted
    if "sure" not in console.form:
        doubts = await console.site.ask(lambda db: doubts_about_ban(db, networks, proxies, player))
        if any(caller_of(console.request).address in network for network in networks):
            doubts.append("It covers your own address, so you could not lift it from here.")
        if doubts:
            return await draw(evolve(console, doubts=doubts))
    await console.write(partial(add_bans, networks=networks, by=by, player=player))
    return see_other("/admin/access?done=ban")
