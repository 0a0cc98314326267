"""The console's pages on the server's health, reports, results and the audit log."""

from functools import partial

from fastapi.responses import Response
from sqlalchemy import Connection

from adapters.web._site import Id
from adapters.web.admin._console import TheConsole, admin_router
from adapters.web.pages._forms import see_other
from engines.values import GameId
from service.base import read_choice, read_game_id
from service.games import abandon_by_order
from service.moderation import NotDone, close_report, open_reports
from service.operations import service_status
from service.players import read_audit_log
from service.ratings import annul_game, suspicious_results

router = admin_router()


@router.get("")
async def health(console: TheConsole) -> Response:
    status = await service_status(console.site.service.context)
    return await console.show("health", lambda db: {"status": status})


@router.get("/reports")
async def reports(console: TheConsole) -> Response:
    reader = console.session.player.id
    return await console.show("reports", lambda db: {"reports": open_reports(db, reader)})


@router.post("/reports/{id}/close")
async def close(console: TheConsole, report: Id) -> Response:
    async def act() -> Response:
        await console.write(partial(close_report, report=report, by=console.by))
        return see_other("/admin/reports?done=close")

    return await console.attempt(act, reports)


@router.get("/results")
async def results(console: TheConsole) -> Response:
    now = console.site.service.context.clock()
    return await console.show("results", lambda db: {"suspicions": suspicious_results(db, now)})


@router.post("/results")
async def act_on_a_game(console: TheConsole) -> Response:
    async def act() -> Response:
        game, by = GameId(read_game_id(console.form.get("game", ""))), console.by
        wish = read_choice("action", console.form.get("action", ""), ("annul", "undo", "abandon"))

        def work(db: Connection) -> None:
            if wish == "abandon":
                abandon_by_order(db, game, by)
            elif not annul_game(db, game, by, undo=wish == "undo"):
                raise NotDone(f"game {game} is {'not' if wish == 'undo' else 'already'} annulled")

        await console.write(work)
        return see_other(f"/admin/results?done={wish}")

    return await console.attempt(act, results)


@router.get("/audit")
async def audit(console: TheConsole, cursor: str | None = None) -> Response:
    return await console.show("audit", lambda db: {"log": read_audit_log(db, cursor=cursor)})
