"""The inbox, as a feature."""

from service.games import GAMES
from service.inbox._announcing import announce
from service.inbox._open_tables import OpenTables
from service.inbox._watching import Inboxes
from service.kernel import Context, Feature, Projection


async def _start(context: Context) -> None:
    inboxes = context.provide(Inboxes(context))
    context.provide(OpenTables(context, inboxes.reader.thread))


FEATURE = Feature(projections=[Projection(GAMES, appends=announce)], start=_start)
