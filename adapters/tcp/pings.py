"""Pings, for the protocols that have them."""

from collections.abc import Callable

from adapters.tcp.connection import Connection


class Pinger:
    """Closes the connection when `allowed_misses` pings in a row have gone unanswered."""

    def __init__(self, connection: Connection, interval: float, allowed_misses: int) -> None:
        self._connection = connection
        self._interval = interval
        self._allowed_misses = allowed_misses
        self._unanswered = 0

    def start(self, ping: Callable[[], None]) -> None:
        async def tick() -> None:
            if self._unanswered == self._allowed_misses:
                self._connection.close("pings went unanswered")
            else:
                self._unanswered += 1
                ping()
                self.start(ping)

        self._connection.set_timer("ping", self._interval, tick)

    def answered(self) -> None:
        self._unanswered = 0
