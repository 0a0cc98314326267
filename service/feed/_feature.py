"""The feed and its webhooks, as a feature."""

from service.feed import _positions as positions
from service.feed import _turn_notices as turn_notices
from service.feed._following import Feed
from service.feed._tables import TABLES
from service.feed._webhooks import start_webhooks
from service.games import ANNULMENTS, GAMES
from service.kernel import Context, Feature, Projection


async def _start(context: Context) -> None:
    feed = context.part(Feed)
    context.notices.follow(positions.FEED_GREW, feed.end_waits)
    context.jobs.handle(positions.PUBLISH, feed.publish_owed)
    await start_webhooks(context, feed)


FEATURE = Feature(
    tables=TABLES,
    projections=[
        Projection(GAMES, appends=positions.record),
        Projection(GAMES, appends=turn_notices.follow),
        Projection(ANNULMENTS, appends=positions.record_annulments),
    ],
    start=_start,
    repair=positions.complete,
    verify=lambda stored, rebuilt: positions.problems(stored),
    pending_rows={"feed": positions.as_if_published},
)
