"""The tables of analysis. An export leaves them out, since any analysis can be made again."""

from sqlalchemy import Column, Index, Integer, Text

from service.kernel import Erasure, NoExport, Tables, key_column

TABLES = Tables()

analyses = TABLES.add(
    "analyses",
    key_column("game_id"),
    Column("status", Text, nullable=False),
    Column("revision", Integer, nullable=False),
    # So many of the game's events have been judged, of so many.
    Column("judged", Integer, nullable=False),
    Column("events", Integer, nullable=False),
    Index("analyses_by_status", "status"),
    export=NoExport.TRANSIENT,
    erase=Erasure.KEEPS,
)

judgements = TABLES.add(
    "judgements",
    key_column("game_id"),
    key_column("version", Integer),
    Column("data", Text, nullable=False),
    export=NoExport.TRANSIENT,
    erase=Erasure.KEEPS,
)

# A player's rows of more than a day ago go when they next ask.
requests = TABLES.add(
    "analysis_requests",
    key_column("player_id"),
    key_column("at"),
    key_column("game_id"),
    export=NoExport.TRANSIENT,
    erase=["player_id"],
    personal="analyses",
)
