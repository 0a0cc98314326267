"""The tables of the feed and its webhooks."""

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Integer,
    Text,
    false,
)

from service.kernel import A_TIME, Erasure, NoExport, Tables, added_later, key_column

TABLES = Tables()


def _annulment() -> Column[int]:
    """It is the version of an event among the game's annulments, or 0 for its start or end."""
    return Column("annulment", Integer, nullable=False, server_default="0", info=added_later(0))


# The log alone does not give its order, so an export holds it too.
feed = TABLES.add(
    "feed",
    key_column("position", info=A_TIME),
    key_column("game_id"),
    Column("ended", Boolean, primary_key=True),
    _annulment(),
    export="feed",
    erase=Erasure.KEEPS,
)

# An export holds these as part of the feed.
feed_queue = TABLES.add(
    "feed_queue",
    key_column("game_id"),
    Column("ended", Boolean, primary_key=True),
    key_column("at"),
    _annulment(),
    export=NoExport.TRANSIENT,
    erase=Erasure.KEEPS,
)

webhooks = TABLES.add(
    "webhooks",
    # It is a digest of the webhook's address.
    Column("id", Text, primary_key=True),
    Column("cursor", Text, nullable=False),
    # When a server that has the address last started, or sent to it.
    Column("at", BigInteger, nullable=False),
    # The address has answered 410.
    Column(
        "switched_off", Boolean, nullable=False, server_default=false(), info=added_later(False)
    ),
    export="webhook",
    erase=Erasure.KEEPS,
    rowid=True,
)

turn_notices = TABLES.add(
    "turn_notices",
    Column("webhook_id", Text, primary_key=True),
    key_column("at"),
    key_column("game_id"),
    key_column("turn", Integer),
    key_column("seat", Integer),
    Column("seconds", BigInteger, nullable=False),
    export="turn_notice",
    erase=Erasure.KEEPS,
)
