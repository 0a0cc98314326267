"""What an offer needs beside its table's log."""

from sqlalchemy import BigInteger, Column, Index, Integer

from service.kernel import Tables, added_later, key_column

TABLES = Tables()

# A rematch has a row for each opponent.
challenges = TABLES.add(
    "challenges",
    key_column("game_id"),
    key_column("player_id"),
    Column("challenger_id", BigInteger, nullable=False),
    Column("sent_at", BigInteger, nullable=False, server_default="0", info=added_later(0)),
    Index("challenges_by_player", "player_id"),
    Index("challenges_by_challenger", "challenger_id"),
    export="challenge",
    erase=["player_id", "challenger_id"],
    personal="challenges",
)

# A row lasts only while its player waits at that table.
rating_limits = TABLES.add(
    "rating_limits",
    key_column("game_id"),
    key_column("player_id"),
    Column("lowest", Integer),
    Column("highest", Integer),
    export="rating_limit",
    erase=["player_id"],
    personal="rating_limits",
)
