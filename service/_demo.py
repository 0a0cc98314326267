"""Keeps a game between bots going for each kind, so that there is something to watch."""

import structlog
import trio

from engines.table import Abandoned, Finished
from engines.values import Event, Refusal
from service._service import GameService
from service.base import AdjournError
from service.games import Bystander, DetachReason, SeatRequest, detach
from service.players import bot_players

_SECONDS_BETWEEN_GAMES = 5.0

log = structlog.get_logger()


class _Spectator(Bystander):
    def __init__(self) -> None:
        self.done = trio.Event()

    def on_event(self, event: Event) -> None:
        if isinstance(event, Finished | Abandoned):
            self.done.set()

    def on_dismissal(self, reason: DetachReason) -> None:
        self.done.set()


async def keep_bots_playing(service: GameService) -> None:
    async with trio.open_nursery() as nursery:
        for kind in service.hosted:
            nursery.start_soon(_play_for_ever, service, kind)


async def _play_for_ever(service: GameService, kind: str) -> None:
    while True:
        try:
            await _play_one(service, kind)
        except AdjournError as error:
            log.warning("a demo game failed", reason=str(error))
        await trio.sleep(_SECONDS_BETWEEN_GAMES)


async def _play_one(service: GameService, kind: str) -> None:
    bots = await bot_players(service.context, min(3, service.hosted[kind].rules.max_seats))
    seat_requests = [SeatRequest(bot, bot=True) for bot in bots]
    game_id = await service.lobby.open(kind, None, seat_requests, private=True)
    spectator = _Spectator()
    if isinstance(game_id, Refusal) or await service.lobby.join(kind, game_id, spectator, None):
        raise AdjournError(f"bots cannot start a game of {kind}")
    await spectator.done.wait()
    if table := service.tables.loaded(kind, game_id):
        detach(table, spectator.subscription)
