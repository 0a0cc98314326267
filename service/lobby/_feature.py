"""The lobby, as a feature."""

from functools import partial

from service.games import GAMES, LiveGames
from service.kernel import Context, Feature, Projection
from service.lobby._closing import (
    LEAVE_LOBBY,
    close_challenges,
    follow_offers,
    lapse,
    leave_lobby,
    restore_lapses,
)
from service.lobby._offers import LAPSE
from service.lobby._tables import TABLES
from service.lobby._waiting import challenges_sent, challenges_waiting, games_to_come_to
from service.notes import WaitingSource


async def _start(context: Context) -> None:
    for kind, handler in (LAPSE, lapse), (LEAVE_LOBBY, leave_lobby):
        context.jobs.handle(kind, partial(handler, context.part(LiveGames)))


FEATURE = Feature(
    tables=TABLES,
    projections=[Projection(GAMES, appends=follow_offers)],
    start=_start,
    erase=close_challenges,
    repair=restore_lapses,
    upgrade=restore_lapses,
    extensions=[*map(WaitingSource, (challenges_waiting, challenges_sent, games_to_come_to))],
)
