"""Does one owed message: looks whether it is still news, sends it, and plans the turn's warning."""

import importlib
from functools import partial
from typing import TYPE_CHECKING, Any, NamedTuple

import trio
from sqlalchemy import Connection, delete, select

from engines.values import GameId, PlayerId
from service.games import LiveGames, presences, seats
from service.inbox import Inboxes
from service.kernel import Context, Job
from service.push._messages import WELCOME, Message, item_for, message_of, slow_time_left
from service.push._owed import SUBSCRIBED, Owed, Stage, seconds_until_warning
from service.push._tables import subscriptions

if TYPE_CHECKING:
    from service.push._sender import Sender

SECOND_LOOK_SECONDS = 90
"""By then a connection that had died in silence has been found out."""
_WARNING_LOOK_SECONDS = 300


class _Next(NamedTuple):
    stage: Stage
    after: float


class Deliveries:
    def __init__(self, context: Context) -> None:
        self._context, self._games = context, context.part(LiveGames)
        self._sender: Sender | None = None
        self._starting = trio.Lock()

    async def deliver(self, job: Job) -> None:
        """A crash between sending and finishing sends it again, and the device shows it once."""
        owed = Owed(**job.payload)
        theirs = select(subscriptions).filter_by(id=owed.subscription)
        subscription = await self._context.reader.run(lambda db: db.execute(theirs).first())
        if subscription is None:
            return
        message, following = await self._plan(owed, subscription.player_id)
        if message is not None and not await self._send(subscription, owed, message, job.attempts):
            dead = delete(subscriptions).filter_by(id=owed.subscription)
            await self._context.writer.run(lambda db: db.execute(dead).rowcount)
        elif following is not None:
            await self._context.writer.run(partial(_go_on, job, owed, following))

    async def _plan(self, owed: Owed, player: PlayerId) -> tuple[Message | None, _Next | None]:
        """Returns what to send now, and when to look at its subject again."""
        if owed.type == SUBSCRIBED:
            return WELCOME, None
        contents = await self._context.part(Inboxes).reader.read(player)
        now = self._context.uptime.stamp()
        item, left = item_for(owed, contents, now), slow_time_left(owed, contents, now)
        wait = None if left is None else seconds_until_warning(left)
        warning = (
            None if wait is None or owed.stage is Stage.WARNING else _Next(Stage.WARNING, wait)
        )
        # A holiday has stopped the clock, or the turn is over.
        if item is None or (owed.stage is Stage.WARNING and left is None):
            return None, warning
        if item.game is None or not await self._is_at_table(player, item.game.kind, item.game.id):
            return message_of(item, owed.stage, contents, self._games.hosted), warning
        if owed.stage is Stage.WARNING:
            return None, _Next(Stage.WARNING, _WARNING_LOOK_SECONDS)
        if owed.stage is Stage.NEW:
            return None, _Next(Stage.SECOND_LOOK, SECOND_LOOK_SECONDS)
        return None, warning

    async def _is_at_table(self, player: PlayerId, kind: str, game: GameId) -> bool:
        """A lone server has it in memory alone, and several have it in the database."""
        if self._context.database.shared:
            return await self._context.reader.run(partial(_is_present, player, game))
        if (table := self._games.loaded(kind, game)) is None:
            return False
        return table.journal.game.table.seat_of(player) in table.viewers.present

    async def _send(self, subscription: Any, owed: Owed, message: Message, tries: int) -> bool:
        async with self._starting:
            if self._sender is None:
                # A server on which nobody subscribes never loads httpx or cryptography.
                late = await trio.to_thread.run_sync(
                    importlib.import_module, "service.push._sender"
                )
                self._sender = await late.Sender.start(self._context)
        return await self._sender.send(subscription, owed.subject, message, tries)


def _go_on(job: Job, owed: Owed, following: _Next, connection: Connection) -> None:
    """If the subject has had news meanwhile, this is undone, and that job stands."""
    job.finish(connection)
    owed.at(following.stage).schedule(connection, following.after)


def _is_present(player: PlayerId, game: GameId, connection: Connection) -> bool:
    own = select(seats.c.seat).filter_by(game_id=game, player_id=player)
    there = select(presences.c.seat).filter_by(game_id=game, left_at=None)
    return connection.scalar(there.where(presences.c.seat.in_(own))) is not None
