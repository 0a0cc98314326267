"""The sessions that are open on this server, and what closes them from outside."""

from functools import partial

from attrs import Factory, define

from engines.values import PlayerId
from service.base import Address
from service.games import DetachReason, LiveGames, Observer
from service.kernel import Context
from service.lobby import Lobby
from service.players import (
    PLAYER_CHANGED,
    SUSPENSION_CHANGED,
    Quotas,
    SuspendedPlayers,
    erased_among,
    revoked_among,
)
from service.sessions._identity import AddressesOnFile, Identity
from service.sessions._session import PlayerSession


@define
class Sessions:
    context: Context
    tables: LiveGames
    lobby: Lobby
    quotas: Quotas
    _open: set[PlayerSession] = Factory(set)

    def start(self) -> None:
        self.context.coordination.on_eviction = self._forget_everything
        self.context.provide(AddressesOnFile(self.context, PLAYER_CHANGED))
        self.context.provide(SuspendedPlayers(self.context))
        self.context.notices.follow(PLAYER_CHANGED, self._check)
        self.context.notices.follow(SUSPENSION_CHANGED, self._stop_the_suspended)

    def open(self, kind: str, address: Address, observer: Observer) -> PlayerSession:
        identity = Identity(self.context, self.quotas, kind, address)
        self._open.add(session := PlayerSession(self, kind, identity, observer, self._open.discard))
        return session

    def of_players(self, players: set[PlayerId] | None) -> list[PlayerSession]:
        """With None, it gives all that are signed in."""
        signed_in = ((each, each.identity.player) for each in self._open)
        return [each for each, p in signed_in if p and (players is None or p.id in players)]

    async def _check(self, changed: set[PlayerId] | None) -> None:
        if not (theirs := self.of_players(changed)):
            return
        read = self.context.reader.run
        in_use = {digest for each in theirs if (digest := each.identity.credential)}
        revoked = await read(partial(revoked_among, digests=in_use))
        erased = await read(partial(erased_among, ids={each.player.id for each in theirs}))
        for session in (each for each in theirs if each in self._open):
            if session.player.id in erased:
                session.on_dismissal(DetachReason.ERASED)
            elif session.identity.credential in revoked:
                session.on_dismissal(DetachReason.LOST)

    async def _stop_the_suspended(self, changed: set[PlayerId] | None) -> None:
        await (suspended := self.context.part(SuspendedPlayers)).refresh()
        for session in self.of_players(changed):
            if session.player.id in suspended:
                # Its client comes back, and is then told why it may not.
                session.on_dismissal(DetachReason.LOST)

    def _forget_everything(self) -> None:
        self.tables.lose_all()
        for session in [each for each in self._open if each.identity.has_claim]:
            session.on_dismissal(DetachReason.LOST)
