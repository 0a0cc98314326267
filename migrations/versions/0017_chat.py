"""Chat at a table, and the games that nobody is touching"""

import sqlalchemy as sa
from alembic import op

revision = "0017"
down_revision = "0016"


def upgrade() -> None:
    _create("chats", _key("game_id"), sa.Column("last_line", sa.Integer(), nullable=False))
    _create(
        "chat_lines",
        _key("game_id"),
        _key("number", sa.Integer),
        sa.Column("player_id", sa.BigInteger(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("at", sa.BigInteger(), nullable=False),
    )
    op.create_index("chat_lines_by_player", "chat_lines", ["player_id", "at"])
    _create(
        "chat_marks",
        _key("player_id"),
        _key("game_id"),
        sa.Column("last_read", sa.Integer(), nullable=False),
    )
    _create("chat_mutes", _key("player_id"), _key("game_id"))
    _create(
        "quiet_games",
        _key("game_id"),
        sa.Column("version", sa.Integer(), nullable=False),
        sa.Column("since", sa.BigInteger(), nullable=False),
        sa.Column("warned_until", sa.BigInteger()),
    )


def _key(name: str, of_type: type[sa.Integer] = sa.BigInteger) -> sa.Column[int]:
    return sa.Column(name, of_type(), primary_key=True, autoincrement=False)


def _create(name: str, *columns: sa.schema.SchemaItem) -> None:
    op.create_table(name, *columns, sqlite_with_rowid=False)
