"""Being a player's only connection to a game's port, and taking that over from an older one."""

from collections.abc import Callable
from typing import Protocol

import trio

from engines.values import PlayerId
from service.kernel import ClaimKey, Coordination

# A client that reconnects at once can be quicker than the end of its previous connection.
# The wait also lets a vanished peer's last acknowledgement arrive before any probe begins.
_PAUSES = (0, 0.02, 0.06, 0.2)


class Link(Protocol):
    """The TCP connection that a player has come by."""

    async def peer_answers(self) -> bool: ...

    def give_way(self) -> None:
        """Close, because the player is on a newer connection."""

    def when_delivered(self, callback: Callable[[], None]) -> None: ...


class Claim:
    __slots__ = ("_coordination", "_kind", "held", "link")

    def __init__(self, coordination: Coordination, kind: str) -> None:
        self._coordination = coordination
        self._kind = kind
        self.held: ClaimKey | None = None
        self.link: Link | None = None

    async def take_if_free(self, player: PlayerId) -> bool:
        for pause in _PAUSES:
            await trio.sleep(pause)
            if await self._take((player, self._kind)):
                return True
        return False

    async def take_from_the_dead(self, player: PlayerId) -> bool:
        """Probe the connection that has it, and take over unless its peer answers."""
        await self._coordination.challenge(key := (player, self._kind))
        return await self._take(key)

    async def seize(self, player: PlayerId) -> bool:
        """Returns False only if a yet newer connection has seized it in the meantime."""
        return await self._take((player, self._kind), by_force=True)

    async def is_held_by_a_live_peer(self, player: PlayerId) -> bool:
        key = player, self._kind
        for pause in _PAUSES:
            await trio.sleep(pause)
            if self.held or not await self._coordination.is_claimed(key):
                return False
        await self._coordination.challenge(key)
        return await self._coordination.is_claimed(key)

    def release(self) -> None:
        if self.held is not None:
            self._coordination.release(self.held)
            self.held = None

    async def peer_answers(self) -> bool:
        return self.link is None or await self.link.peer_answers()

    def give_way(self, key: ClaimKey) -> None:
        if self.held == key:
            self.held = None
        if self.link is not None:
            self.link.give_way()

    async def _take(self, key: ClaimKey, *, by_force: bool = False) -> bool:
        if self.held != key:
            if not await self._coordination.claim(key, self, by_force=by_force):
                return False
            self.release()
            self.held = key
        return True
