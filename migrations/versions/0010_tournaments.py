"""Tournaments, and the games that name one"""

import sqlalchemy as sa
from alembic import op

revision = "0010"
down_revision = "0009"


def upgrade() -> None:
    op.add_column("games", sa.Column("tournament", sa.BigInteger()))
    op.create_index(
        "games_by_tournament",
        "games",
        ["tournament", "listed", "opened_at", "id"],
        sqlite_where=sa.text("tournament IS NOT NULL"),
        postgresql_where=sa.text("tournament IS NOT NULL"),
    )
