"""The API of an account's refused TCP messages."""

from dataclasses import dataclass
from functools import partial

from fastapi import Response

from adapters.web._site import TheSite
from adapters.web.api._requests import SignedIn, answer, player_router
from service.refusals import RefusedMessage, forget_refused, refused_messages_of

router = player_router("accounts")


@dataclass(frozen=True)
class RefusedMessages:
    refused: list[RefusedMessage]


@router.get("/me/refused", response_model=RefusedMessages)
async def refused_messages(site: TheSite, session: SignedIn) -> Response:
    """List the caller's latest refused TCP messages with their reasons, the newest first."""
    read = partial(refused_messages_of, player=session.player.id)
    return answer(RefusedMessages(await site.ask(read)))


@router.delete("/me/refused", status_code=204)
async def clear_refused_messages(site: TheSite, session: SignedIn) -> None:
    """Empty that list."""
    await site.service.context.writer.run(partial(forget_refused, player=session.player.id))
