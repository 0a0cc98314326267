"""Players who join, move, stall, drop, return and resign, as adapters would have them do."""

from contextlib import closing, suppress
from ipaddress import ip_address

import trio

from engines.loveletter.model import SetReady
from engines.table import Terms
from engines.values import Refusal
from service.base._errors import AdjournError
from service.games._subscription import Bystander, DetachReason
from service.players import Realm, SuspendedPlayers, bot_players
from service.players._records import players_by_id

HOUR = 3600
LOBBY_WAIT = 2
_KINDS = "othello", "rummy", "loveletter", "backgammon"
_CLOCKS = "4s/turn", "4s/turn", "6s+1s", "6s+1s", "none", "1h/turn", "1h+1m"
_HERE = ip_address("127.0.0.1")


class Connection(Bystander):
    """It tells the audit what its player has heard, and when they were at a table."""

    def __init__(self, world, kind):
        self._world, self._service = world, world.service
        self.player_session = world.service.admit(kind, _HERE, self)
        self.dismissal = self._seat = None

    @property
    def at(self):
        return self.player_session.subscription

    def on_attach(self, subscription):
        if self._alive:
            self._leave(freely=True)
            self._seat, self.dismissal = (subscription.game_id, subscription.seat), None
            self._world.audit.note_arrival(*self._seat, subscription.version)

    def on_event(self, event):
        if self._alive:
            self._world.audit.note_told(self.at.game_id, self.at.version, event)

    def on_dismissal(self, reason):
        self.dismissal = reason
        # An absence that a moderator causes is no fault of the server.
        suspended = self.player_session.player.id in self._service.context.part(SuspendedPlayers)
        self._leave(freely=self._alive and (suspended or reason is DetachReason.ERASED))

    def close(self):
        self._leave(freely=self._alive)
        self.player_session.close()

    @property
    def _alive(self):
        return self._world.service is self._service

    def _leave(self, *, freely):
        if self._seat is not None:
            self._world.audit.note_departure(*self._seat, freely=freely)
        self._seat = None


class Actor:
    def __init__(self, world, number):
        self._world, self._rng, self.number = world, world.rng, number
        self.taste = self._rng.choice(world.tastes)
        self.wanting = False
        """They are ready, in a public lobby or on their way to one."""

    @staticmethod
    def some_tastes(rng):
        """Few, or players would seldom meet."""
        return [
            (rng.choice(_KINDS), Terms(rng.choice(_CLOCKS), rated=rng.random() < 0.8))
            for _ in range(3)
        ]

    async def live(self):
        while True:
            await trio.sleep(self._rng.expovariate(1 / self._rng.choice([0.3, 0.3, 6])))
            if self._rng.random() < 0.1:
                self.taste = self._rng.choice(self._world.tastes)
            try:
                with (
                    closing(Connection(self._world, self.taste[0])) as line,
                    suppress(AdjournError),
                ):
                    who = await line.player_session.identity.sign_in(Realm.NUMBER, str(self.number))
                    if isinstance(who, Refusal):
                        continue
                    if await line.player_session.resume() or not await self._find_a_table(
                        line.player_session
                    ):
                        await self._play(line)
            finally:
                self.wanting = False

    async def _find_a_table(self, player_session):
        (kind, terms), invitations, luck = self.taste, self._world.invitations, self._rng.random()
        if luck < 0.1 and (open_ones := [each for each in invitations if each[0] == kind]):
            invitations.remove(open_ones[0])
            return await player_session.join(open_ones[0][1])
        if 0.8 < luck <= 0.95:
            bots = await bot_players(self._world.service.context, 1)
            return await player_session.open(private=True, bots=bots, terms=terms)
        if luck > 0.95:
            refusal = await player_session.open(private=True, terms=terms)
            if player_session.subscription:
                invitations.append((kind, player_session.subscription.game_id))
            return refusal
        return await player_session.match(
            terms=terms, absent_hosts=kind == "othello" and luck < 0.5
        )

    async def _play(self, line):
        rng, player_session = self._rng, line.player_session
        rules = self._world.hosted[self.taste[0]].rules
        idler, patience = rng.random() < 0.2, rng.choice([0.1, 0.01, 0])
        while True:
            if line.dismissal is DetachReason.MOVED and await player_session.move_on():
                return
            if (at := line.at) is None or at.table.over or at.seat not in at.table.remaining:
                return
            in_lobby = not at.table.started
            self.wanting = in_lobby and not at.table.private and not idler
            if (luck := rng.random()) < patience:
                return
            if luck > 0.985:
                await player_session.resign()
            elif luck > 0.95 and not in_lobby:
                await trio.sleep(rng.uniform(2, 20))
            elif not (idler and in_lobby):
                moves = [m for m in rules.legal(at.view) if m != SetReady(False)]
                # Rummy's host may leave the start to the countdown.
                if moves and (rules.kind != "rummy" or not in_lobby or luck < 0.1):
                    await player_session.play(rng.choice(moves))
            await trio.sleep(rng.uniform(0.1, 0.8))


async def sit_still(world, kind, game_id, player):
    player_session = Connection(world, kind).player_session
    players = world.database.read(lambda connection: players_by_id(connection, [player]))
    await player_session.identity.assume(players[player])
    assert await player_session.join(game_id, may_sit=False) is None
