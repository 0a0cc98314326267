"""The table of quiet games."""

from sqlalchemy import BigInteger, Column, Integer

from service.kernel import Erasure, NoExport, Tables, key_column

TABLES = Tables()

# Losing these only gives time back. Both times are in milliseconds of uptime.
quiet_games = TABLES.add(
    "quiet_games",
    key_column("game_id"),
    Column("version", Integer, nullable=False),
    # When the game was first seen at that version.
    Column("since", BigInteger, nullable=False),
    # The time that its players' warning has promised them.
    Column("warned_until", BigInteger),
    export=NoExport.TRANSIENT,
    erase=Erasure.KEEPS,
)
