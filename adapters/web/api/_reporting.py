"""The API with which a player blocks or reports another."""

from dataclasses import dataclass
from functools import partial

from fastapi import Response
from pydantic import Field

from adapters.web._site import Id, TheSite
from adapters.web.api._requests import Body, SignedIn, answer, granted, player_router
from engines.values import PlayerId
from service.moderation import LONGEST_REPORT, block_player, report_player, unblock_player
from service.players import blocked_by

router = player_router("accounts")


class NewReport(Body):
    player: int
    reason: str = Field(description=f"What happened, in at most {LONGEST_REPORT} characters.")


@dataclass(frozen=True)
class BlockedPlayer:
    id: PlayerId
    name: str


@dataclass(frozen=True)
class BlockList:
    blocks: list[BlockedPlayer]


@router.get("/me/blocks", response_model=BlockList)
async def blocks(site: TheSite, session: SignedIn) -> Response:
    """List those whom the caller blocks, by name."""
    found = await site.ask(partial(blocked_by, player=session.player.id))
    return answer(BlockList([BlockedPlayer(each.id, each.name) for each in found]))


@router.put("/me/blocks/{id}", status_code=204)
async def block(site: TheSite, session: SignedIn, other: Id) -> Response:
    """Neither of the two can then challenge the other, be paired with them or chat to them."""
    work = partial(block_player, player=session.player.id, other=other)
    granted(await site.service.context.writer.decide(work))
    return Response(status_code=204)


@router.delete("/me/blocks/{id}", status_code=204)
async def unblock(site: TheSite, session: SignedIn, other: Id) -> Response:
    """It is safe to repeat."""
    work = partial(unblock_player, player=session.player.id, other=other)
    await site.service.context.writer.run(work)
    return Response(status_code=204)


@router.post("/reports", status_code=204)
async def report(site: TheSite, session: SignedIn, body: NewReport) -> Response:
    """Tell the moderators about a player, who is not told. It is safe to repeat."""
    work = partial(
        report_player, reporter=session.player.id, accused=body.player, reason=body.reason
    )
    granted(await site.service.context.writer.run(work))
    return Response(status_code=204)
