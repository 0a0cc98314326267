"""Pings, for the protocols that have them."""

from collections.abc import Callable

from adapters.tcp._connection import Connection


class Pinger:
    """It closes the connection when `allowed_misses` pings in a row have gone unanswered.

    With `optional`, only once the client has shown that it knows how to answer one.
    """

    def __init__(
        self,
        connection: Connection,
        interval: float,
        allowed_misses: int,
        *,
        optional: bool = False,
    ) -> None:
        self._connection = connection
        self._interval = interval
        self._allowed_misses = allowed_misses
        self._optional = optional
        self._ping: Callable[[], None] | None = None
        self._unanswered = 0

    def start(self, ping: Callable[[], None]) -> None:
        async def tick() -> None:
            if self._unanswered >= self._allowed_misses and not self._optional:
                self._connection.close("pings went unanswered")
            else:
                self._unanswered += 1
                ping()
                self.start(ping)

        self._ping = ping
        self._connection.ping = None if self._optional else ping
        self._connection.set_timer("ping", self._interval, tick)

    def insist(self) -> None:
        """The client knows pings, so from now on it must answer them."""
        self._optional = False
        self._connection.ping = self._ping

    def answered(self) -> None:
        self._unanswered = 0
