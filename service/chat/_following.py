"""Follows the chat of whichever table a player's connection is at."""

from collections.abc import Callable
from dataclasses import replace
from math import inf

import trio

from engines.values import GameId, PlayerId, Refusal
from service.base import StorageError
from service.chat._company import CHAT_CHANGED
from service.chat._reading import Chat, read_chat
from service.kernel import Context, Watch

_RESYNC_SECONDS = 30.0
"""The longest that a lost notice delays another server's line."""
_RETRY_SECONDS = 1.0


class ChatFollower:
    def __init__(self, context: Context, tell: Callable[[Chat], None]) -> None:
        """`tell` is given each change. Its lines replace all that are numbered above `after`."""
        self._context, self._tell = context, tell
        self._game: GameId | None = None
        self._watch: Watch | None = None
        self._told: Chat | None = None
        """The last that was told, as a read would give it if nothing had changed since."""

    def look_at(self, game: GameId | None) -> None:
        """Call it on coming to a table, and when its seats change."""
        if game != self._game:
            self._game, self._told = game, None
        if self._watch is not None:
            self._watch.wake()

    async def run(self, player: PlayerId) -> None:
        """It runs until it is cancelled. A database that fails for a while only delays it."""
        resync = _RESYNC_SECONDS if self._context.database.shared else inf
        with self._context.notices.watch(CHAT_CHANGED, player) as watch:
            self._watch = watch
            while True:
                try:
                    await self._catch_up(player)
                    pause = resync
                except StorageError:
                    pause = _RETRY_SECONDS
                with trio.move_on_after(pause):
                    await watch.changed()

    async def _catch_up(self, player: PlayerId) -> None:
        if (game := self._game) is None:
            return
        told = self._told
        chat = await read_chat(self._context, game, player, told.after if told else 0)
        if told and isinstance(chat, Chat) and chat.total != told.total + len(chat.lines):
            # An erasure, a block or a mute has changed what there was before.
            chat = await read_chat(self._context, game, player)
        if not isinstance(chat, Refusal) and game == self._game and chat != told:
            last = chat.lines[-1].number if chat.lines else chat.after
            self._told = replace(chat, after=last, lines=[])
            self._tell(chat)
