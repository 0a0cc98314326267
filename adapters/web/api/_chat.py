"""The API of a table's chat."""

from functools import partial
from typing import Annotated

from fastapi import Query, Response
from pydantic import Field

from adapters.web._site import Id, Site, TheSite
from adapters.web.api._requests import Body, Keyed, SignedIn, answer, granted, player_router
from adapters.web.api._tables import AT_A_SEAT
from engines.values import Refusal
from service.chat import (
    LONGEST_LINE,
    Chat,
    mark_read,
    mute_chat,
    read_chat,
    report_line,
    say,
    unmute_chat,
)
from service.kernel import Work
from service.moderation import LONGEST_REPORT

router = player_router("playing")

After = Annotated[int, Query(ge=0, description="Only the lines with a higher `number`.")]


class NewLine(Body):
    text: str = Field(description=f"Plain text, of at most {LONGEST_LINE} characters.")


class ChosenLine(Body):
    line: int = Field(description="Its `number`.")


class ReportedLine(ChosenLine):
    reason: str = Field("", description=f"At most {LONGEST_REPORT} characters.")


class Muting(Body):
    everywhere: bool = Field(False, description="At all of the caller's tables, later ones too.")


@router.get("/games/{id}/chat", response_model=Chat, responses=AT_A_SEAT)
async def chat(site: TheSite, session: SignedIn, game_id: Id, after: After = 0) -> Response:
    """What the table's players have said. Nobody else can read it."""
    return answer(granted(await read_chat(site.service.context, game_id, session.player.id, after)))


@router.post("/games/{id}/chat", response_model=Chat, responses=AT_A_SEAT)
async def say_something(
    site: TheSite, session: SignedIn, game_id: Id, body: NewLine, key: Keyed, after: After = 0
) -> Response:
    """The answer comes once the line is on disk. The game's version does not change."""
    granted(await say(site.service.context, game_id, session.player.id, body.text, key))
    return await chat(site, session, game_id, after)


@router.post("/games/{id}/chat/read", status_code=204, responses=AT_A_SEAT)
async def mark_chat_read(
    site: TheSite, session: SignedIn, game_id: Id, body: ChosenLine
) -> Response:
    """The caller has read up to this line, so their inbox need not tell of it."""
    player = session.player.id
    return await _done(site, partial(mark_read, game=game_id, player=player, number=body.line))


@router.post("/games/{id}/chat/mute", status_code=204, responses=AT_A_SEAT)
async def mute(site: TheSite, session: SignedIn, game_id: Id, body: Muting) -> Response:
    """The caller then neither gets lines nor writes any."""
    work = partial(mute_chat, game=game_id, player=session.player.id, everywhere=body.everywhere)
    return await _done(site, work)


@router.delete("/games/{id}/chat/mute", status_code=204, responses=AT_A_SEAT)
async def unmute(site: TheSite, session: SignedIn, game_id: Id) -> Response:
    """It also lifts a mute of every table."""
    return await _done(site, partial(unmute_chat, game=game_id, player=session.player.id))


@router.post("/games/{id}/chat/reports", status_code=204, responses=AT_A_SEAT)
async def report_chat(
    site: TheSite, session: SignedIn, game_id: Id, body: ReportedLine
) -> Response:
    """Show the moderators a line. Its author is not told. It is safe to repeat."""
    work = partial(report_line, game=game_id, player=session.player.id)
    return await _done(site, partial(work, number=body.line, reason=body.reason))


async def _done(site: Site, work: Work[Refusal | None]) -> Response:
    granted(await site.service.context.writer.decide(work))
    return Response(status_code=204)
