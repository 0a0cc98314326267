"""What must be agreed between all servers of a database. A lone server just keeps it in memory.

`Cluster` extends this for PostgreSQL.
"""

from collections import defaultdict
from collections.abc import AsyncIterator, Callable, Collection
from contextlib import asynccontextmanager
from typing import ClassVar, Protocol, TypeAlias

import trio

from engines.values import GameId, PlayerId
from service.base import Clock

ClaimKey: TypeAlias = tuple[PlayerId, str]
"""A key is a player on one game's port, which only one connection may be at a time."""

PROBE_SECONDS = 3.0
"""It says how long a connection's peer has to show that it is there."""


class Holder(Protocol):
    """The connection that has a claim."""

    async def peer_answers(self) -> bool: ...

    def give_way(self, key: ClaimKey) -> None:
        """The claim is no longer this connection's, not even to release."""


class Coordination:
    shared: ClassVar[bool] = False
    """It says whether other servers may be writing too."""

    def __init__(self, clock: Clock) -> None:
        self.server_id = 0
        self.has_peers = False
        self.last_outage = clock()
        """It says when a server last went down, as far as this one knows."""
        self.on_news: Callable[[Collection[GameId] | None], None] = lambda games: None
        """It is called when others may have changed these games, or with None any game."""
        self.on_notice: Callable[[str], None] = lambda payload: None
        self.on_eviction: Callable[[], None] = lambda: None
        """It is called when the others have taken this server for dead: all it knows is stale."""
        self._claims: dict[ClaimKey, Holder | None] = {}
        self._lobbies: defaultdict[str, trio.Lock] = defaultdict(trio.Lock)

    async def start(self, nursery: trio.Nursery) -> None:
        await trio.lowlevel.checkpoint()

    async def stop(self) -> None:
        await trio.lowlevel.checkpoint()

    async def claim(
        self, key: ClaimKey, holder: Holder | None = None, *, by_force: bool = False
    ) -> bool:
        if key in self._claims:
            if not by_force:
                return False
            self._displace(key)
        self._claims[key] = holder
        return True

    def release(self, key: ClaimKey) -> None:
        self._claims.pop(key, None)

    async def is_claimed(self, key: ClaimKey) -> bool:
        return key in self._claims

    async def challenge(self, key: ClaimKey) -> None:
        """Free the claim if the peer of its connection is gone."""
        holder = self._claims.get(key)
        if holder and not await holder.peer_answers() and self._claims.get(key) is holder:
            self._displace(key)

    def _displace(self, key: ClaimKey) -> None:
        holder = self._claims[key]
        self.release(key)
        if holder is not None:
            holder.give_way(key)

    @asynccontextmanager
    async def matchmaking(self, kind: str) -> AsyncIterator[None]:
        """Servers take turns, or two who arrive together would each open a table and wait."""
        async with self._lobbies[kind]:
            yield
