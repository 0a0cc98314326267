"""What the console's routes share: the check of the role, and the way that pages and actions go."""

from collections.abc import Awaitable, Callable, Mapping
from typing import Annotated, TypeAlias, TypeVar

from attrs import Factory, evolve, frozen
from fastapi import APIRouter, Depends, HTTPException, Request
from fastapi.responses import Response
from sqlalchemy import Connection

from adapters.web._access import refuse
from adapters.web._site import Site, TheSite
from adapters.web.pages._forms import Form
from adapters.web.pages._public import page
from adapters.web.pages._stale import form_router
from adapters.web.server import _cookies as cookies
from adapters.web.server._cookies import Session
from service.base import AdjournError, Conflict, StorageError, printable
from service.kernel import Work
from service.moderation import NotDone, as_moderator, count_open_reports
from service.players import LONGEST_REASON, Attribution, is_moderator

T = TypeVar("T")
Draw: TypeAlias = Callable[["Console"], Awaitable[Response]]


@frozen
class Console:
    """One request of a moderator's."""

    site: Site
    request: Request
    session: Session
    form: Mapping[str, str]
    refusal: str | None = None
    doubts: list[str] = Factory(list)
    """They are what a ban would cover, about which the page asks."""

    @property
    def by(self) -> Attribution:
        by = Attribution(self.form.get("reason", ""), self.session.player.id)
        if not by.reason:
            raise NotDone("give a reason, for the audit log")
        return by

    async def write(self, work: Work[T]) -> T:
        return await as_moderator(self.site.service.context, self.session.player.id, work)

    async def show(self, name: str, gather: Work[Mapping[str, object]]) -> Response:
        def with_the_rest(db: Connection) -> dict[str, object]:
            return {
                "moderator": self.session.player,
                "open_reports": count_open_reports(db, self.session.player.id),
                "done": self.request.query_params.get("done"),
                "refusal": self.refusal,
                "doubts": self.doubts,
                "posted_to": self.request.url.path,
                "typed": {field: printable(text) for field, text in self.form.items()},
                "longest_reason": LONGEST_REASON,
                **gather(db),
            }

        status = 422 if self.refusal or self.doubts else 200
        response = await page(self.site, f"admin/{name}.html", with_the_rest, status)
        return cookies.refresh(self.request, response, self.session)

    async def attempt(self, act: Callable[[], Awaitable[Response]], draw: Draw) -> Response:
        """If the action is refused, its page is drawn again with why, and with what was typed."""
        try:
            return await act()
        except (StorageError, Conflict):
            raise
        except AdjournError as error:
            return await draw(
                evolve(self, refusal=f"Nothing was changed: {str(error).rstrip('.')}.")
            )


async def _moderator(site: TheSite, request: Request) -> Session:
    session, read = await cookies.session_of(site, request), site.service.context.reader.run
    if session is None or not await read(lambda db: is_moderator(db, session.player.id)):
        await refuse(request, HTTPException(403, "This page is for moderators."))
    return session


async def _console(
    site: TheSite, request: Request, session: Annotated[Session, Depends(_moderator)], form: Form
) -> Console:
    return Console(site, request, session, form)


TheConsole = Annotated[Console, Depends(_console)]


def admin_router() -> APIRouter:
    """The role is judged first, so that nobody else gets any other answer."""
    router = form_router("/admin")
    router.dependencies.insert(0, Depends(_moderator))
    return router
