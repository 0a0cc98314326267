"""An organiser who holds one tournament after another, and meddles with them."""

from contextlib import suppress

import trio
from sqlalchemy import select

from engines.table import Status
from service import tournaments
from service.base import SECOND, AdjournError, to_datetime
from service.games import games
from service.players import Attribution, players
from service.ratings import annul_game
from service.tournaments import Director, Format, Stage, TournamentRequest, Verdict
from service.tournaments._feature import FEATURE
from service.tournaments._tables import TOURNAMENTS

_OPERATOR = Attribution()


class Organiser:
    def __init__(self, world):
        self._world, self._rng = world, world.rng

    def all(self):
        return self._world.database.read(lambda connection: list(TOURNAMENTS.scan(connection)))

    def unfinished(self):
        return [each for each in self.all() if not each.over]

    async def live(self):
        director = self._world.service.context.part(Director)
        while True:
            with suppress(AdjournError):
                people = self._read(select(players.c.id).filter_by(realm="number"))
                if held := self.unfinished():
                    await self._meddle(director, held[0], people)
                elif people:
                    await self._hold(director, people)
            await trio.sleep(self._rng.expovariate(2))

    async def _hold(self, director, people):
        rng, context = self._rng, self._world.service.context
        (kind, terms), format = rng.choice(self._world.tastes), rng.choice(list(Format))
        soon = to_datetime(context.clock() + 2 * SECOND).isoformat()
        asked = TournamentRequest(
            *("Open", kind, format, terms.clock if terms.control else "4s/turn"),
            games=rng.randint(1, 2),
            starts_at=rng.choice([None, soon]),
            show_up=rng.choice([3, 600]),
        )
        id = await director.create(asked, rng.choice(people))
        for player in rng.sample(people, min(len(people), rng.randint(3, 5))):
            await director.grant(tournaments.enter, id, player)

    async def _meddle(self, director, tournament, people):
        rng, id, luck = self._rng, tournament.id, self._rng.random()
        if tournament.stage is Stage.OPEN and len(tournament.active) > 1 and luck < 0.7:
            await director.start(id, _OPERATOR)
        elif tournament.stage is Stage.OPEN or luck < 0.05:
            await director.grant(tournaments.enter, id, rng.choice(people))
        elif luck < 0.1:
            await director.grant(tournaments.withdraw, id, rng.choice(people))
        elif luck < 0.15:
            ruling = len(tournament.rounds), rng.randint(1, 2), rng.choice(list(Verdict))
            await director.grant(tournaments.set_result, id, *ruling, _OPERATOR)
        elif luck < 0.16:
            await director.grant(tournaments.cancel, id, _OPERATOR)
        elif luck < 0.2:
            ended = self._read(select(games.c.id).filter_by(tournament=id, status=Status.FINISHED))
            for game in rng.sample(ended, bool(ended)):
                write = self._world.service.context.writer.decide
                await write(lambda connection, game=game: annul_game(connection, game, _OPERATOR))

    async def close_entries(self):
        for each in self.unfinished():
            if each.stage is Stage.OPEN:
                director = self._world.service.context.part(Director)
                await director.grant(tournaments.cancel, each.id, _OPERATOR)

    def conclude(self, tally):
        with self._world.database.reading() as connection:
            assert not (faults := list(FEATURE.verify(connection, connection))), faults
        for each in self.all():
            assert each.over, f"tournament {each.id} is stuck in round {len(each.rounds)}"
            tally[f"tournaments {each.stage}"] += 1
            for pairing in each.pairings():
                tally["tournament games"] += len(pairing.games)
                assert pairing.unscored is None, f"game {pairing.unscored} does not count"
                plays_on = each.plan.format is Format.KNOCKOUT
                assert plays_on or len(pairing.games) <= pairing.length, "a game too many"

    def _read(self, query):
        return sorted(self._world.database.read(lambda connection: connection.scalars(query).all()))
