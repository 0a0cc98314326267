"""The API of a player's holidays."""

from functools import partial
from typing import Any

from fastapi import Response
from pydantic import Field

from adapters.web._site import TheSite
from adapters.web.api._problems import Problem
from adapters.web.api._requests import Body, SignedIn, answer, granted, player_router
from service.holidays import Holidays, end_holiday, holidays_of, start_holiday

router = player_router("accounts")

_REFUSED: Any = {
    403: {"model": Problem, "description": "This server has no holidays."},
    409: {"model": Problem, "description": "The caller is on a holiday of another length."},
}


class NewHoliday(Body):
    days: int = Field(description="From 1 to `days_left`.")


@router.get("/me/holiday", response_model=Holidays)
async def holiday(site: TheSite, session: SignedIn) -> Response:
    """Say whether the caller is on holiday, and how many days they have left."""
    context, player = site.service.context, session.player.id
    return answer(
        await site.ask(lambda db: holidays_of(db, player, context.settings, context.clock()))
    )


@router.post("/me/holiday", response_model=Holidays, responses=_REFUSED)
async def go_on_holiday(site: TheSite, session: SignedIn, body: NewHoliday) -> Response:
    """Pause the caller's slow clocks, but for those of tournaments. It is safe to repeat."""
    start = partial(start_holiday, player=session.player.id, days=body.days)
    return answer(granted(await site.service.context.writer.decide(start)))


@router.delete("/me/holiday", response_model=Holidays)
async def come_back(site: TheSite, session: SignedIn) -> Response:
    """End the holiday now. The days that have not begun are given back."""
    end = partial(end_holiday, player=session.player.id)
    return answer(await site.service.context.writer.decide(end))
