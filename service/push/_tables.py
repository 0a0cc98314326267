"""The tables of Web Push."""

from sqlalchemy import BigInteger, Column, Index, Integer, Text

from service.kernel import LONG_TEXT, SECRET, Erasure, Tables, key_column

TABLES = Tables()

# Browsers tie their subscriptions to the key that its one row gives, so all end if that is lost.
keys = TABLES.add(
    "push_keys",
    key_column("id", Integer),
    Column("secret", Text, nullable=False),
    export="push_key",
    erase=Erasure.KEEPS,
)

subscriptions = TABLES.add(
    "push_subscriptions",
    key_column("id"),
    Column("player_id", BigInteger, nullable=False),
    # Of the credential of its sign-in.
    Column("digest", Text, nullable=False, info=SECRET),
    Column("endpoint", Text, nullable=False, info=LONG_TEXT),
    Column("p256dh", Text, nullable=False, info=SECRET),
    Column("auth", Text, nullable=False, info=SECRET),
    # Our own address as that browser knows it, which no setting need say.
    Column("site", Text, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    Index("push_subscriptions_by_player", "player_id"),
    Index("push_subscriptions_by_sign_in", "digest", unique=True),
    Index("push_subscriptions_by_endpoint", "endpoint", unique=True),
    export="push_subscription",
    erase=["player_id"],
    personal="push_subscriptions",
)
