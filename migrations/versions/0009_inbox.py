"""Notes for players' inboxes, and accounts that say that they are bots"""

import sqlalchemy as sa
from alembic import op

revision = "0009"
down_revision = "0008"


def upgrade() -> None:
    op.create_table(
        "notes",
        sa.Column("player_id", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("subject", sa.Text(), primary_key=True),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("text", sa.Text(), nullable=False),
        sa.Column("game_id", sa.BigInteger()),
        sa.Column("other_id", sa.BigInteger()),
        sa.Column("tournament_id", sa.BigInteger()),
        sa.Column("at", sa.BigInteger(), nullable=False),
        sqlite_with_rowid=False,
    )
    op.add_column(
        "players", sa.Column("bot_account", sa.Boolean(), nullable=False, server_default=sa.false())
    )
