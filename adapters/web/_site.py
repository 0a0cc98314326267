"""What every route has to hand."""

from collections.abc import Mapping
from typing import Annotated, Any, TypeVar

import trio
from attrs import field, frozen
from fastapi import Depends, Path
from starlette.requests import HTTPConnection

from adapters._game import GameAdapter
from adapters.web.pages._rendering import Templates
from engines.values import GameId
from service import GameService
from service.base import BadQuery, NotFound, read_choice
from service.history import HostedGames
from service.inbox import Inboxes
from service.kernel import Work
from service.players import Accounts

T = TypeVar("T")


@frozen
class Site:
    service: GameService
    accounts: Accounts
    games: Mapping[str, GameAdapter]
    templates: Templates
    watched: dict[GameId, Any] = field(init=False, factory=dict)
    """These are the watchers of each game that has any."""
    hosted: HostedGames = field(init=False)
    """They serve for reading logs, which no setting affects."""
    rendering: trio.Lock = field(init=False, factory=trio.Lock)
    """It is held for a page that is rendered on the event loop."""

    @hosted.default
    def _hosted(self) -> HostedGames:
        return HostedGames(game.rules for game in self.games.values())

    @property
    def kinds(self) -> list[str]:
        return list(self.games)

    @property
    def inboxes(self) -> Inboxes:
        return self.service.context.part(Inboxes)

    def game(self, kind: str) -> GameAdapter:
        if kind not in self.games:
            raise NotFound(f"kind must be one of {', '.join(self.games)}")
        return self.games[kind]

    def game_as_typed(self, text: str) -> GameAdapter:
        try:
            return self.games[read_choice("kind", text, self.games)]
        except BadQuery as error:
            raise NotFound(str(error)) from None

    async def ask(self, query: Work[T]) -> T:
        """Runs a small look-up in a thread. What anyone may page through is for `query_runner`."""
        return await self.service.queries.run(query)


async def _site_of(connection: HTTPConnection) -> Site:
    site: Site = connection.app.state.site
    return site


Id = Annotated[int, Path(alias="id")]
TheSite = Annotated[Site, Depends(_site_of)]
