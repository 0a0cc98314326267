"""Decides who may connect, for all listeners together."""

from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager

import trio

from service import GameService
from service.base import Address, subscriber, within
from service.players import Quota


class TurnedAway(Exception):
    """Its text is a label of the `adjourn_connections_refused` metric."""


class Gate:
    def __init__(self, service: GameService, most_connections: int) -> None:
        self.free_places = most_connections
        self._service = service
        self._by_subscriber: Counter[str] = Counter()
        self._admitted: dict[trio.CancelScope, Address] = {}
        self._bans = service.bans
        service.on_new_bans = self._cut_off_the_banned

    @contextmanager
    def admitting(self, address: Address, *, even_if_banned: bool = False) -> Iterator[None]:
        """Raises TurnedAway. The block is cancelled if the address is banned while it runs."""
        service, who = self._service, subscriber(address)
        if address in service.bans and not even_if_banned:
            raise TurnedAway("banned")
        # A proxy's connections are many people's, each of whom is judged by their own address.
        if not service.quotas.trusts(address) and not within(
            address, service.settings.proxy.trusted
        ):
            if self._by_subscriber[who] >= service.settings.limits.connections_per_address:
                raise TurnedAway("address full")
            if not service.quotas.take(Quota.REQUESTS, address):
                raise TurnedAway("too fast")
        self._by_subscriber[who] += 1
        scope = trio.CancelScope()
        self._admitted[scope] = address
        try:
            with scope:
                yield
        finally:
            del self._admitted[scope]
            self._by_subscriber[who] -= 1
            if not self._by_subscriber[who]:
                del self._by_subscriber[who]

    def _cut_off_the_banned(self) -> None:
        """Whoever was let in although banned is there for a health check, or to be told."""
        former, self._bans = self._bans, self._service.bans
        for scope, address in self._admitted.items():
            if address in self._bans and address not in former:
                scope.cancel()
