"""Seats a connection at its player's tournament game, or has it wait for one."""

from collections.abc import Callable

from engines.contract import AnyRules
from service.kernel import Context
from service.sessions._session import PlayerSession
from service.tournaments import WaitingRoom


class RoundSeeker:
    def __init__(
        self, context: Context, session: PlayerSession, rules: AnyRules, wake: Callable[[], None]
    ) -> None:
        self._room, self._session = context.part(WaitingRoom), session
        self._rules, self._player, self._wake = rules, session.player.id, wake
        self.waiting = False
        """They have no seat yet. Until `stop`, `wake` is called when it is time to seek again."""

    async def seek(self) -> bool:
        """Returns False if no tournament has a claim on them, and they may play whom they like."""
        session = self._session
        expected = await self._room.enter(self._rules, self._player, self._wake)
        for game_id in expected.games:
            if not await session.join(game_id, may_sit=False):
                return True
        if expected.wait:
            self.waiting = session.subscription is not None or not await session.revisit()
        return expected.wait

    def stop(self) -> None:
        self._room.leave(self._player, self._wake)
