"""Analysis, as a feature."""

from functools import partial

from service.analysis._judging import ANALYSE, Analyser
from service.analysis._tables import TABLES
from service.games import LiveGames
from service.history import HostedGames
from service.kernel import Context, Feature


async def _start(context: Context) -> None:
    games = context.part(LiveGames).hosted.values()
    hosted = HostedGames(each.rules for each in games if each.rules.analyst)
    analyser = Analyser(context, hosted)
    context.nursery.start_soon(analyser.workers.serve)
    for kind, each in hosted.items():
        # A server that lacks a game's engine leaves its analyses to the others.
        if each.rules.analyst and not each.rules.analyst.missing():
            context.jobs.handle(ANALYSE.of(kind), partial(analyser.go_on, kind))


FEATURE = Feature(tables=TABLES, start=_start)
