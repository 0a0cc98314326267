"""The tables of moderation."""

from sqlalchemy import BigInteger, Column, Index, Integer, Text

from service.base import parse_network
from service.kernel import NOT_TOLD, Erasure, Tables, holds, key_column

_A_NETWORK = holds(lambda text: str(parse_network(text)) == text, "a network such as 192.0.2.0/24")

TABLES = Tables()

bans = TABLES.add(
    "bans",
    Column("network", Text, primary_key=True, info=_A_NETWORK),
    Column("reason", Text, nullable=False),
    Column("created_at", BigInteger, nullable=False),
    export="ban",
    erase=Erasure.KEEPS,
    rowid=True,
)

reports = TABLES.add(
    "reports",
    key_column("id"),
    Column("player_id", BigInteger, nullable=False),
    Column("accused_id", BigInteger, nullable=False, info=NOT_TOLD),
    Column("reason", Text, nullable=False),
    # A report of a line of chat has these three. The quote goes when its author is erased.
    Column("game_id", BigInteger),
    Column("line", Integer),
    Column("quote", Text),
    Column("created_at", BigInteger, nullable=False),
    Column("closed_at", BigInteger),
    Index("reports_by_player", "player_id"),
    Index("reports_by_accused", "accused_id"),
    export="report",
    erase=["player_id", "accused_id"],
    personal="reports",
)
