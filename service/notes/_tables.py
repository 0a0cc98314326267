"""The table of notes."""

from sqlalchemy import BigInteger, Column, Text

from service.kernel import Tables, key_column

TABLES = Tables()

notes = TABLES.add(
    "notes",
    key_column("player_id"),
    # A later note on the same subject takes the place of an earlier one.
    Column("subject", Text, primary_key=True),
    Column("type", Text, nullable=False),
    Column("text", Text, nullable=False),
    Column("game_id", BigInteger),
    Column("other_id", BigInteger),
    Column("tournament_id", BigInteger),
    Column("at", BigInteger, nullable=False),
    export="note",
    erase=["player_id"],
    personal="notes",
)
