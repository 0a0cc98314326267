"""The games that this server has."""

from adapters import backgammon, loveletter, mastermind, othello, rummy
from adapters._installed import with_installed
from service.games import HostedGame

BUILT_IN = (
    othello.ADAPTER,
    mastermind.ADAPTER,
    rummy.ADAPTER,
    loveletter.ADAPTER,
    backgammon.ADAPTER,
)
_LOADED, LEFT_OUT = with_installed(BUILT_IN)
GAMES = tuple(_LOADED)
BY_KIND = {game.kind: game for game in GAMES}
HOSTED = {game.kind: HostedGame(game.rules) for game in GAMES}
"""They serve for reading logs, which no setting affects."""


def load_games() -> dict[str, HostedGame]:
    return HOSTED
