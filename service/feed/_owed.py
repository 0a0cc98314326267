"""The job that each webhook is owed whenever there is something new for it."""

from sqlalchemy import Connection, select

from service.feed._tables import webhooks
from service.kernel import JobKind, schedule

WEBHOOK = JobKind("webhook", at_once=1)
"""Each address is a variant, which only the servers that have it in their settings handle."""
SWITCHED_ON = select(webhooks.c.id).where(~webhooks.c.switched_off)


def owe_sending(connection: Connection) -> None:
    """A webhook that is waiting to try again goes on waiting."""
    for webhook in connection.scalars(SWITCHED_ON).all():
        schedule(connection, WEBHOOK.of(webhook), webhook, replace=False)
