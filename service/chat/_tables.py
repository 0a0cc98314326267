"""The tables of chat."""

from sqlalchemy import BigInteger, Column, Index, Integer, Text

from service.base import is_printable
from service.kernel import Erasure, Tables, holds, key_column

EVERY_TABLE = 0
"""No game has this id."""

TABLES = Tables()

# Its row numbers a table's lines, never twice alike. Its lock makes that the order of commits.
chats = TABLES.add(
    "chats",
    key_column("game_id"),
    Column("last_line", Integer, nullable=False),
    export="chat",
    erase=Erasure.KEEPS,
)

lines = TABLES.add(
    "chat_lines",
    key_column("game_id"),
    key_column("number", Integer),
    Column("player_id", BigInteger, nullable=False),
    Column("text", Text, nullable=False, info=holds(is_printable, "a line of plain text")),
    Column("at", BigInteger, nullable=False),
    Index("chat_lines_by_player", "player_id", "at"),
    export="chat_line",
    erase=["player_id"],
    personal="chat",
)

marks = TABLES.add(
    "chat_marks",
    key_column("player_id"),
    key_column("game_id"),
    Column("last_read", Integer, nullable=False),
    export="chat_mark",
    erase=["player_id"],
    personal="chat_read",
)

mutes = TABLES.add(
    "chat_mutes",
    key_column("player_id"),
    # It may be EVERY_TABLE.
    key_column("game_id"),
    export="chat_mute",
    erase=["player_id"],
    personal="chat_mutes",
)
