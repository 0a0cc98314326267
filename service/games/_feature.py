"""Games, as a feature."""

from functools import partial
from itertools import chain

from service.games import _early_forfeits as early_forfeits
from service.games import _endings as endings
from service.games import _fixtures as fixtures
from service.games import _listing as listing
from service.games import _turns as turns
from service.games._annulments import ANNULMENTS, damage, mark
from service.games._jobs import handle_jobs, missing_jobs, restore_jobs, schedule_owed
from service.games._leaving import LEAVE_GAMES, finish_leaving, owe_leaving
from service.games._log import GAMES
from service.games._registry import LiveGames
from service.games._show_up import CALL_OFF, call_off_unless_all_came
from service.games._tables import TABLES
from service.kernel import LIVE_STREAM, Context, Feature, Projection
from service.players import PLAYER_CHANGED


async def _start(context: Context) -> None:
    games = context.part(LiveGames)
    context.notices.follow(LIVE_STREAM, games.catch_up)
    context.notices.follow(PLAYER_CHANGED, games.refresh_names)
    context.jobs.handle(LEAVE_GAMES, partial(finish_leaving, context))
    context.jobs.handle(CALL_OFF, partial(call_off_unless_all_came, context))
    handle_jobs(games)
    fixtures.handle_jobs(games)
    context.nursery.start_soon(games.release_kept)


FEATURE = Feature(
    tables=TABLES,
    projections=[
        Projection(GAMES, states=listing.record),
        Projection(GAMES, appends=turns.follow),
        Projection(GAMES, appends=endings.record),
        Projection(GAMES, appends=schedule_owed),
        Projection(GAMES, states=fixtures.forget_ended),
        Projection(GAMES, appends=early_forfeits.guard, states=early_forfeits.record),
        Projection(ANNULMENTS, states=mark),
        Projection(ANNULMENTS, states=early_forfeits.follow),
    ],
    start=_start,
    erase=owe_leaving,
    rebuild=turns.rebuild,
    repair=restore_jobs,
    verify=lambda stored, rebuilt: chain(missing_jobs(stored, rebuilt), damage(stored)),
)
