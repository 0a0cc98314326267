"""Web Push, as a feature."""

from service.kernel import Context, Feature
from service.notes import AlertListener
from service.players import EndsWithSignIn
from service.push._delivering import Deliveries
from service.push._owed import PUSH, owe_messages
from service.push._tables import TABLES, subscriptions


async def _start(context: Context) -> None:
    context.jobs.handle(PUSH, Deliveries(context).deliver)


FEATURE = Feature(
    tables=TABLES,
    start=_start,
    extensions=[AlertListener(owe_messages), EndsWithSignIn(subscriptions)],
)
