"""The console's pages on players, and what a moderator can do about one."""

from collections.abc import Awaitable, Callable
from functools import partial

from fastapi.responses import Response
from sqlalchemy import Connection

from adapters.web._site import Id
from adapters.web.admin._access import ban_or_ask
from adapters.web.admin._console import Console, TheConsole, admin_router
from adapters.web.pages._forms import see_other
from adapters.web.server import _cookies as cookies
from service.base import player_as_typed
from service.games import leave_games
from service.history import find_players
from service.moderation import (
    NotDone,
    check_subject,
    erase_by_order,
    lock_name,
    networks_to_ban,
    open_reports,
    person_with_id,
    read_term,
    recover_account,
    set_name,
    suspend_player,
    unsuspend_player,
)
from service.players import (
    Player,
    is_name_locked,
    list_moderators,
    players_by_id,
    read_audit_log,
    role_of,
    suspension_of,
    suspensions_among,
)
from service.ratings import annul_player

router = admin_router()


@router.get("/players")
async def players(console: TheConsole, name: str = "", cursor: str | None = None) -> Response:
    if (pasted := player_as_typed(name)) != name:
        return see_other(f"/admin/players/{pasted}")

    def gather(db: Connection) -> dict[str, object]:
        suspensions = suspensions_among(db, None)
        return {
            "name": name,
            "found": find_players(db, name, cursor=cursor) if name else None,
            "suspended": [(p, suspensions[p.id]) for p in players_by_id(db, suspensions).values()],
            "moderators": list_moderators(db),
        }

    return await console.show("players", gather)


@router.get("/players/{id}")
async def player_page(console: TheConsole, player_id: Id) -> Response:
    code = None
    for issued in cookies.issued(console.request):
        if (owner := await console.site.accounts.owner_of_code(issued)) and owner.id == player_id:
            code = issued

    def gather(db: Connection) -> dict[str, object]:
        player = person_with_id(db, player_id)
        return {
            "player": player,
            "role": role_of(db, player.id),
            "suspension": suspension_of(db, player.id),
            "locked": is_name_locked(db, player.id),
            "reports": open_reports(db, console.session.player.id, player.id),
            "log": read_audit_log(db, player.id),
            "recovery_code": code,
        }

    return await console.show("player", gather)


@router.post("/players/{id}/suspend")
async def suspend(console: TheConsole, player_id: Id) -> Response:
    async def act(player: Player) -> Response:
        seconds, resign = read_term(console.form.get("for")), console.form.get("games") == "resign"
        by = console.by
        await console.write(lambda db: suspend_player(db, player, by, seconds, resign=resign))
        if resign:
            await leave_games(console.site.service.context, player.id)
        return _back(player, "suspend")

    return await _on_player(console, player_id, act)


@router.post("/players/{id}/unsuspend")
async def unsuspend(console: TheConsole, player_id: Id) -> Response:
    async def act(player: Player) -> Response:
        await console.write(partial(unsuspend_player, player=player, by=console.by))
        return _back(player, "unsuspend")

    return await _on_player(console, player_id, act)


@router.post("/players/{id}/name")
async def rename(console: TheConsole, player_id: Id) -> Response:
    async def act(player: Player) -> Response:
        def work(db: Connection) -> None:
            lock_name(db, player, console.by, locked=console.form.get("lock") == "true")
            set_name(db, player, console.form.get("name", "").strip() or None, console.by)

        await console.write(work)
        return _back(player, "rename")

    return await _on_player(console, player_id, act)


@router.post("/players/{id}/recover")
async def recover(console: TheConsole, player_id: Id) -> Response:
    async def act(player: Player) -> Response:
        by, sign_out = console.by, console.form.get("sign_out") == "true"
        code = await console.write(lambda db: recover_account(db, player, by, sign_out=sign_out))
        cookies.keep(console.request, response := _back(player, "recover"), cookies.ISSUED, code)
        return response

    return await _on_player(console, player_id, act)


@router.post("/players/{id}/annul")
async def annul(console: TheConsole, player_id: Id) -> Response:
    async def act(player: Player) -> Response:
        undo = console.form.get("undo") == "true"

        def work(db: Connection) -> None:
            check_subject(db, player, console.by)
            if not annul_player(db, player.id, console.by, undo=undo):
                raise NotDone(f"they have no {'annulled' if undo else 'rated'} games")

        await console.write(work)
        return _back(player, "undo" if undo else "annul")

    return await _on_player(console, player_id, act)


@router.post("/players/{id}/ban")
async def ban(console: TheConsole, player_id: Id) -> Response:
    async def act(player: Player) -> Response:
        proxies = console.site.service.settings.proxy.trusted
        networks = await console.site.ask(lambda db: networks_to_ban(db, player, proxies))
        return await ban_or_ask(
            console, networks, partial(player_page, player_id=player_id), player
        )

    return await _on_player(console, player_id, act)


@router.get("/players/{id}/erase")
async def ask_before_erasing(console: TheConsole, player_id: Id) -> Response:
    return await console.show("erase", lambda db: {"player": person_with_id(db, player_id)})


@router.post("/players/{id}/erase")
async def erase(console: TheConsole, player_id: Id) -> Response:
    async def act() -> Response:
        player = await console.site.ask(partial(person_with_id, player=player_id))
        await console.write(partial(erase_by_order, player=player, by=console.by))
        await leave_games(console.site.service.context, player.id)
        return see_other("/admin/players?done=erase")

    return await console.attempt(act, partial(ask_before_erasing, player_id=player_id))


async def _on_player(
    console: Console, player_id: int, act: Callable[[Player], Awaitable[Response]]
) -> Response:
    player = await console.site.ask(partial(person_with_id, player=player_id))
    return await console.attempt(partial(act, player), partial(player_page, player_id=player_id))


def _back(player: Player, done: str) -> Response:
    return see_other(f"/admin/players/{player.id}?done={done}")
