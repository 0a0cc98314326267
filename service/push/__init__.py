"""Web Push: what is in a player's inbox reaches their browser with no tab open."""

from service.push._keys import public_key
from service.push._subscriptions import (
    PushSubscription,
    subscribe,
    subscribed_endpoint,
    unsubscribe,
)

__all__ = ["PushSubscription", "public_key", "subscribe", "subscribed_endpoint", "unsubscribe"]
