"""Queues a notice for each webhook, in the transaction in which a slow clock's turn begins."""

from collections.abc import Sequence

from sqlalchemy import Connection, bindparam, cast, insert, select

from service.feed._owed import SWITCHED_ON, owe_sending
from service.feed._positions import owe_publishing
from service.feed._tables import turn_notices, webhooks
from service.games import GameAppend
from service.kernel import Database

_VALUES = [cast(bindparam(f"_{c.name}"), c.type) for c in turn_notices.c][1:]
_FOR_EACH_WEBHOOK = insert(turn_notices).from_select(
    list(turn_notices.c), select(webhooks.c.id, *_VALUES).where(~webhooks.c.switched_off)
)


def follow(database: Database, connection: Connection, appends: Sequence[GameAppend]) -> None:
    notices = [
        {
            "_at": append.at,
            "_game_id": turn.id,
            "_turn": turn.clock.turn,
            "_seat": seat,
            "_seconds": turn.clock.left(seat) // 1000,
        }
        for append in appends
        if (turn := append.slow_turn)
        for seat in turn.clock.starting
    ]
    if notices and connection.scalar(SWITCHED_ON.limit(1)):
        connection.execute(_FOR_EACH_WEBHOOK, notices)
        if database.shared:
            owe_publishing(connection)
        else:
            owe_sending(connection)
