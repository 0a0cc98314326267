"""The games that a query can replay, in a form that can be sent to a worker process."""

from collections.abc import Iterable
from functools import cached_property
from typing import Any

from engines.contract import AnyRules
from service.base import built_once
from service.games import HostedGame, Imported
from service.history._checkpoints import Checkpoints


class HostedGames(dict[str, HostedGame]):
    """Each process has its own checkpoints."""

    def __init__(self, games: Iterable[AnyRules]) -> None:
        super().__init__({rules.kind: HostedGame(rules) for rules in games})
        self.checkpoints = Checkpoints()

    def __reduce__(self) -> tuple[Any, ...]:
        return self._recipe

    @cached_property
    def _recipe(self) -> tuple[Any, ...]:
        return built_once(_host, [Imported(each.rules) for each in self.values()])


def _host(games: Iterable[Imported]) -> HostedGames:
    return HostedGames(each.rules for each in games)
