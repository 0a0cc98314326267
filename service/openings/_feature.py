"""The opening explorer, as a feature."""

from functools import partial

from service.games import ANNULMENTS, GAMES, LiveGames
from service.history import HostedGames
from service.kernel import Context, Feature, Projection
from service.openings import _counting as counting
from service.openings._tables import TABLES


async def _start(context: Context) -> None:
    games = context.part(LiveGames).hosted.values()
    hosted = HostedGames(each.rules for each in games if each.rules.openings)
    context.jobs.handle(counting.COUNT_OPENINGS, partial(counting.count_backlog, context, hosted))


FEATURE = Feature(
    tables=TABLES,
    projections=[
        Projection(GAMES, appends=counting.note_endings),
        Projection(ANNULMENTS, appends=counting.note_annulments),
    ],
    start=_start,
    rebuild=counting.rebuild,
    repair=counting.repair,
    verify=counting.verify,
)
