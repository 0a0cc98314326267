"""The table of refused messages."""

from sqlalchemy import BigInteger, Column, Text

from service.kernel import NoExport, Tables, key_column

TABLES = Tables()

refused_messages = TABLES.add(
    "refused_messages",
    key_column("player_id"),
    # It is made from the next three columns, so that a repeat finds its row.
    Column("digest", Text, primary_key=True),
    Column("kind", Text, nullable=False),
    Column("message", Text, nullable=False),
    Column("reason", Text, nullable=False),
    Column("times", BigInteger, nullable=False),
    Column("left_out", BigInteger, nullable=False),
    Column("at", BigInteger, nullable=False),
    export=NoExport.TRANSIENT,
    erase=["player_id"],
    personal="refused_messages",
)
