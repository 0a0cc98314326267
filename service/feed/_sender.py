"""Sends the feed, and the turns of slow games, to the operator's addresses.

Each address is a job, so it has one sender at a time, and no move waits for it. Progress is stored
only after a receiver has said yes, so everything arrives at least once.
"""

from functools import partial
from urllib.parse import urlsplit

import httpx
import structlog

from service.base import SECOND
from service.feed import _outbox as outbox
from service.feed._following import Feed
from service.feed._posting import post
from service.kernel import Context, Job, RetryLater, metrics, pause_after
from service.posting import NotDelivered
from service.settings import Receiver

LONGEST_RETRY_AFTER = 86_400

log = structlog.get_logger()


async def send_pending(
    context: Context, feed: Feed, client: httpx.AsyncClient, receiver: Receiver, job: Job
) -> None:
    host, failures = urlsplit(receiver.url).netloc.rpartition("@")[2], job.attempts
    await feed.publish()
    while deliveries := await feed.reader.run(partial(outbox.pending, job.key)):
        sent = []
        try:
            for delivery in deliveries:
                if delivery.message is not None:
                    now = context.clock() // SECOND
                    await post(client, receiver.url, receiver.secrets, delivery.message, now)
                    metrics.WEBHOOKS.labels("delivered").inc()
                sent.append(delivery)
                failures = 0
        except NotDelivered as failure:
            if failure.status == httpx.codes.GONE:
                await _switch_off(context, job.key, host)
                return
            pause = max(pause_after(failures), min(failure.retry_after, LONGEST_RETRY_AFTER))
            metrics.WEBHOOKS.labels("failed").inc()
            log.warning(
                "a webhook was not delivered", host=host, reason=str(failure), next_try_in=pause
            )
            raise RetryLater(pause, attempts=failures + 1) from None
        finally:
            if sent:
                await context.writer.run(partial(outbox.mark_sent, job.key, sent, context.clock()))


async def _switch_off(context: Context, webhook: str, host: str) -> None:
    await context.writer.run(partial(outbox.switch_off, webhook))
    metrics.WEBHOOKS.labels("switched_off").inc()
    remedy = "`adjourn webhooks --switch-on` resumes it"
    log.error("a webhook answered 410, and is switched off", host=host, remedy=remedy)
