"""The templates, with what all of them may use."""

from collections.abc import Mapping
from typing import Any
from urllib.parse import urlencode

import jinja2

from adapters._game import GameAdapter
from adapters.web.pages._assets import under_root
from adapters.web.pages._chart import plot
from adapters.web.pages._refilling import refilled
from engines.clock import clock_in_words, time_in_words
from engines.table import Terms
from engines.values import plural
from service.base import MAX_NAME_LENGTH, built_once, timestamp


class Templates:
    def __init__(
        self, games: Mapping[str, GameAdapter], ports: Mapping[str, int], root: str = ""
    ) -> None:
        self._made_from = games, ports, root
        of_games = {kind: _game_loader(game.package, root) for kind, game in games.items()}
        loaders = [jinja2.PrefixLoader(of_games), jinja2.PackageLoader("adapters.web.pages")]
        self._environment = jinja2.Environment(
            loader=jinja2.ChoiceLoader(loaders),
            autoescape=True,
            undefined=jinja2.StrictUndefined,
            trim_blocks=True,
            lstrip_blocks=True,
            auto_reload=False,
        )
        self._environment.globals.update(
            games=games, ports=ports, plot=plot, query=_query, longest_name=MAX_NAME_LENGTH
        )
        self._environment.globals.update(root=root, listening=_listening(games, ports))
        self._environment.filters.update(is_live=lambda clock: Terms(clock).live)
        self._environment.filters.update(timestamp=timestamp, plural=plural, refilled=refilled)
        self._environment.filters.update(clock_in_words=clock_in_words, time_in_words=time_in_words)

    def __reduce__(self) -> tuple[Any, ...]:
        return built_once(Templates, *self._made_from)

    def render(self, template: str, **values: object) -> str:
        return self._environment.get_template(template).render(values)


def _game_loader(package: str, root: str) -> jinja2.BaseLoader:
    files, environment = jinja2.PackageLoader(package, "web"), jinja2.Environment()
    return jinja2.FunctionLoader(
        lambda name: under_root(files.get_source(environment, name)[0], root)
    )


def _listening(games: Mapping[str, GameAdapter], ports: Mapping[str, int]) -> list[tuple[str, str]]:
    """Returns each open TCP port, as its game's title and its own name."""
    return [
        (game.rules.title, listener.name)
        for game in games.values()
        for listener in game.listeners
        if listener.name in ports
    ]


def _query(**parameters: object) -> str:
    return "?" + urlencode({name: value for name, value in parameters.items() if value})
