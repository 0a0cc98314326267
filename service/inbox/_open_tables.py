"""The tables that wait for players. All who watch them share one read."""

from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from functools import partial
from typing import Any

import trio
from attrs import frozen

from engines.table import Status
from service.games import LiveGames
from service.history import ListedGame, open_tables
from service.kernel import Context, Reader, Topic, Watch
from service.lobby import Lobby

MOST_OPEN_TABLES = 20
_READ_DUE, _CHANGED = Topic[Any]("open tables due"), Topic[int]("open tables")
"""Neither is ever posted: each server delivers its own."""
_LEAST_PAUSE, _PAUSE_A_WATCHER = 0.5, 0.005


@frozen(eq=False)
class TableList:
    """It equals only itself, so whatever is made from one can be cached by it."""

    games: list[ListedGame]


class OpenTables:
    def __init__(self, context: Context, thread: Reader) -> None:
        self._context, self._thread = context, thread
        self._kinds = list(context.part(LiveGames).hosted)
        self._watchers = 0
        self._listening = ExitStack()
        self.latest: TableList | None = None
        """It is kept only while it is watched."""
        context.notices.follow(_READ_DUE, self._read_again)

    @property
    def pause(self) -> float:
        """Returns the least time between two changes.

        The more watch, the less often each is told.
        """
        return max(_LEAST_PAUSE, self._watchers * _PAUSE_A_WATCHER)

    async def read(self, most: int = MOST_OPEN_TABLES) -> list[ListedGame]:
        attended = await self._context.part(Lobby).attended(Status.WAITING, most)
        read = partial(open_tables, kinds=self._kinds, attended=attended, most=most)
        return await self._thread.run(read)

    @contextmanager
    def watch(self) -> Iterator[Watch]:
        """It is woken whenever `latest` has changed, and at first if there is one."""
        if not self._watchers:
            self._listening.enter_context(self._context.listening_for_writes(self._note))
            self._note(None)
        self._watchers += 1
        try:
            with self._context.notices.watch(_CHANGED, 0) as watch:
                if self.latest is not None:
                    watch.wake()
                yield watch
        finally:
            self._watchers -= 1
            if not self._watchers:
                self._listening.close()
                self.latest = None

    def _note(self, _: object) -> None:
        self._context.notices.deliver(_READ_DUE, ())

    async def _read_again(self, _: object) -> None:
        found = await self.read() if self._watchers else []
        if self._watchers and (self.latest is None or found != self.latest.games):
            self.latest = TableList(found)
            self._context.notices.deliver(_CHANGED, [0])
        await trio.sleep(self.pause)
