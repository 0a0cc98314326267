"""The players that the computer plays as."""

from contextlib import suppress
from functools import partial

from service.base import Conflict
from service.kernel import Context
from service.players._labels import Realm
from service.players._records import Player, create_player, find_player

BOT_NAMES = ("Bot Ada", "Bot Blaise", "Bot Charles", "Bot Dorothy", "Bot Edsger")


async def bot_players(context: Context, count: int) -> list[Player]:
    return [await _bot_player(context, name) for name in BOT_NAMES[:count]]


async def _bot_player(context: Context, name: str) -> Player:
    find = partial(find_player, realm=Realm.BOT, identifier=name)
    create = partial(
        create_player, realm=Realm.BOT, identifier=name, name=name, now=context.clock()
    )
    while not (player := await context.reader.run(find)):
        with suppress(Conflict):
            return await context.writer.run(create)
    return player
