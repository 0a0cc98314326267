"""A moderator who suspends, annuls and erases, among players who go on holiday.

Only the first transaction of each wish is made here, so the rest is always owed to a job.
"""

from contextlib import suppress
from functools import partial

import trio
from sqlalchemy import select

from service.base import AdjournError
from service.holidays import end_holiday, start_holiday
from service.holidays._tables import holidays
from service.moderation import erase_by_order, suspend_player
from service.players import Attribution, players, players_by_id, suspensions
from service.ratings import annul_player

_OPERATOR = Attribution()


class Moderator:
    def __init__(self, world):
        self._world, self._rng = world, world.rng

    async def live(self):
        while True:
            await trio.sleep(self._rng.expovariate(0.7))
            with suppress(AdjournError):
                if people := self._world.database.read(_people):
                    name, wish = self._wish(self._rng.choice(people))
                    await self._world.service.context.writer.decide(wish)
                    self._world.audit.tally[name] += 1

    def _wish(self, player):
        rng, luck = self._rng, self._rng.random()
        if luck < 0.35:
            return "holidays", partial(start_holiday, player=player.id, days=1)
        if luck < 0.5:
            return "returns", partial(end_holiday, player=player.id)
        if luck < 0.7:
            terms = {"seconds": rng.choice([1, 10]), "resign": rng.random() < 0.5}
            return "suspensions", partial(suspend_player, player=player, by=_OPERATOR, **terms)
        if luck < 0.93:
            undo = rng.random() < 0.4
            return "annulments", partial(annul_player, player=player.id, by=_OPERATOR, undo=undo)
        return "erasures", partial(erase_by_order, player=player, by=_OPERATOR)

    def conclude(self):
        with self._world.database.reading() as connection:
            assert not connection.execute(select(suspensions)).all(), "a suspension never ends"
            away = connection.execute(select(holidays).where(holidays.c.ongoing)).all()
            assert not away, "a holiday never ends"


def _people(connection):
    ids = sorted(connection.scalars(select(players.c.id).filter_by(realm="number")))
    found = players_by_id(connection, ids)
    return [found[id] for id in ids]
