"""The `backgammon` section of the settings."""

from attrs import frozen

from engines.backgammon import BACKGAMMON
from engines.backgammon.model import MATCH_POINTS, Options
from engines.table import Terms
from service.games import HostedGame
from service.settings import clock, period, setting, whole


@frozen
class BackgammonSettings:
    points: int = setting(5, whole(MATCH_POINTS[0], MATCH_POINTS[-1]), "Points that win a match.")
    ping_interval: float = setting("30s", period, "Time between pings.")
    clock: str = setting("5m/turn", clock, "The clock of public tables.")

    def hosted_game(self) -> HostedGame:
        return HostedGame(BACKGAMMON, Options(self.points), terms=Terms(self.clock))
