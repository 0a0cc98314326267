"""Rummy's section of the settings."""

from attrs import frozen

from engines.rummy import RUMMY
from engines.rummy.model import TARGETS, Options
from engines.table import Terms
from service.games import HostedGame
from service.settings import boolean, clock, duration, period, setting, whole


@frozen
class RummySettings:
    target: int = setting(500, whole(TARGETS[0], TARGETS[-1]), "The score that ends a game.")
    lobby_wait: float = setting(
        "20s", duration, "Time from the last arrival until two or more start."
    )
    max_tables: int = setting(0, whole(0), "Unfinished public games at once; `0` is no limit.")
    ping_interval: float = setting("5s", period, "Time between pings.")
    check_source_port: bool = setting(False, boolean, "Take players from port 55000 only.")
    one_seat_per_address: bool = setting(False, boolean, "Refuse a second seat with `ip in use`.")
    clock: str = setting("5m/turn", clock, "The clock of public tables.")

    def hosted_game(self) -> HostedGame:
        return HostedGame(
            RUMMY, Options(self.target, self.lobby_wait), self.max_tables, Terms(self.clock)
        )
