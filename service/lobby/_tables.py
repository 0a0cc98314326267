"""The lobby's tables."""

from sqlalchemy import (
    BigInteger,
    Column,
    Index,
)

from service.kernel import Tables, key_column

TABLES = Tables()

challenges = TABLES.add(
    "challenges",
    key_column("game_id"),
    Column("player_id", BigInteger, nullable=False),
    Column("challenger_id", BigInteger, nullable=False),
    Index("challenges_by_player", "player_id"),
    Index("challenges_by_challenger", "challenger_id"),
    export="challenge",
    erase=["player_id", "challenger_id"],
    personal="challenges",
)
