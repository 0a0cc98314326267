"""Posting to other servers. It is imported late, because httpx would slow every start."""

from service.posting._posting import PATIENCE_SECONDS, NotDelivered, keep_client, make_client, send

__all__ = ["PATIENCE_SECONDS", "NotDelivered", "keep_client", "make_client", "send"]
