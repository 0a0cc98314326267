"""Rates that one address may not exceed. Each server counts for itself."""

from enum import Enum, auto

import trio

from service.base import Address, subscriber, within
from service.settings import Limits

HOUR = 3600
BURST_SECONDS = 10


class TokenBucket:
    """It allows `size` at once, and `size` more over each `seconds`."""

    __slots__ = ("_filled_at", "_per_second", "_size", "_tokens")

    def __init__(self, size: int, seconds: float) -> None:
        self._size = size
        self._per_second = size / seconds
        self._tokens = float(size)
        self._filled_at = trio.current_time()

    def take(self) -> bool:
        self._refill()
        if self._tokens < 1:
            return False
        self._tokens -= 1
        return True

    def is_empty(self) -> bool:
        self._refill()
        return self._tokens < 1

    def is_full(self) -> bool:
        self._refill()
        return self._tokens == self._size

    def _refill(self) -> None:
        now = trio.current_time()
        self._tokens = min(self._size, self._tokens + (now - self._filled_at) * self._per_second)
        self._filled_at = now


class Quota(Enum):
    PLAYERS = auto()
    SEATS = auto()
    MOVES = auto()
    REQUESTS = auto()
    WRONG_KEYS = auto()
    SUBSCRIPTIONS = auto()


class Quotas:
    def __init__(self, limits: Limits) -> None:
        self._trusted = limits.trusted
        self._rates = {
            Quota.PLAYERS: (limits.new_players_per_hour, HOUR),
            Quota.SEATS: (limits.new_seats_per_hour, HOUR),
            Quota.MOVES: (limits.moves_per_hour, HOUR),
            Quota.REQUESTS: (limits.requests_per_second * BURST_SECONDS, BURST_SECONDS),
            Quota.WRONG_KEYS: (limits.wrong_keys_per_hour, HOUR),
            Quota.SUBSCRIPTIONS: (limits.subscriptions_per_hour, HOUR),
        }
        self._buckets: dict[tuple[Quota, str], TokenBucket] = {}

    def trusts(self, address: Address) -> bool:
        return within(address, self._trusted)

    def take(self, quota: Quota, address: Address) -> bool:
        if self.trusts(address):
            return True
        key = quota, subscriber(address)
        if key not in self._buckets:
            self._buckets[key] = TokenBucket(*self._rates[quota])
        return self._buckets[key].take()

    def is_spent(self, quota: Quota, address: Address) -> bool:
        bucket = self._buckets.get((quota, subscriber(address)))
        return bucket is not None and bucket.is_empty()

    async def forget_idle_addresses(self) -> None:
        while True:
            await trio.sleep(60)
            self._buckets = {k: b for k, b in self._buckets.items() if not b.is_full()}
