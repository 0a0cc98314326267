"""What goes out to programs: the feed as it grows, and webhooks."""

from service.feed._following import Feed, FeedBatch
from service.feed._items import FeedItem, FeedPage, read_feed
from service.feed._outbox import TurnNotice, WebhookState, switch_webhooks_on, webhook_states

__all__ = [
    "Feed",
    "FeedBatch",
    "FeedItem",
    "FeedPage",
    "TurnNotice",
    "WebhookState",
    "read_feed",
    "switch_webhooks_on",
    "webhook_states",
]  # fmt: skip
