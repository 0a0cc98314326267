"""Starts the webhooks of the operator's settings."""

from functools import partial

from service.feed import _outbox as outbox
from service.feed._following import Feed
from service.feed._owed import WEBHOOK
from service.kernel import Context


async def start_webhooks(context: Context, feed: Feed) -> None:
    """Call before any move is made, so that a new address misses nothing."""
    receivers = {outbox.webhook_id(each.url): each for each in context.settings.webhooks.receivers}
    stale = await context.reader.run(partial(outbox.stale, context.clock()))
    if receivers or stale:
        await feed.publish()
        await context.writer.run(
            partial(outbox.enrol, context.database, receivers, context.clock())
        )
    if receivers:
        # It is imported late, because httpx would slow the start of servers with no use for it.
        from service.feed._sender import send_pending
        from service.posting import keep_client

        client = await context.nursery.start(keep_client)
        for webhook, receiver in receivers.items():
            send = partial(send_pending, context, feed, client, receiver)
            context.jobs.handle(WEBHOOK.of(webhook), send)
