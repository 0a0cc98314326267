"""Signs a stranger up on the way to a game, so that one click does both."""

from collections.abc import Awaitable, Callable

from fastapi import Request
from fastapi.responses import Response

from adapters.web._site import Site
from adapters.web.server import _cookies as cookies
from adapters.web.server._callers import caller_of
from adapters.web.server._devices import device_of
from engines.values import Refusal
from service.players import Player


async def as_a_player(
    site: Site,
    request: Request,
    name: str | None,
    act: Callable[[Player], Awaitable[Response | Refusal]],
    refused: Callable[[Player | None, Refusal], Awaitable[Response]],
) -> Response:
    """`name` is for one who is not signed in. With none, they go by a label for now."""

    async def answer(player: Player) -> Response:
        outcome = await act(player)
        return await refused(player, outcome) if isinstance(outcome, Refusal) else outcome

    if player := await cookies.signed_in(site, request):
        return await answer(player)
    signed = await site.accounts.register(name, caller_of(request).address, device_of(request))
    if isinstance(signed, Refusal):
        return await refused(None, signed)
    return cookies.sign_in(request, await answer(signed.player), signed)
