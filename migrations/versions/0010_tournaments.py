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
    op.create_table(
        "tournament_events",
        sa.Column("tournament_id", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("version", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("type", sa.Text(), nullable=False),
        sa.Column("revision", sa.Integer(), nullable=False),
        sa.Column("data", sa.Text(), nullable=False),
        sa.Column("at", sa.BigInteger(), nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "tournament_names",
        sa.Column("tournament_id", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("organiser_id", sa.BigInteger()),
        sa.Column("name", sa.Text(), nullable=False),
        sa.Column("invitation", sa.Text()),
        sqlite_with_rowid=False,
    )
    op.create_index("tournament_names_by_organiser", "tournament_names", ["organiser_id"])
    op.create_table(
        "tournaments",
        sa.Column("id", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("organiser_id", sa.BigInteger()),
        sa.Column("kind", sa.Text(), nullable=False),
        sa.Column("format", sa.Text(), nullable=False),
        sa.Column("status", sa.Text(), nullable=False),
        sa.Column("listed", sa.Boolean(), nullable=False),
        sa.Column("clock", sa.Text(), nullable=False),
        sa.Column("rated", sa.Boolean(), nullable=False),
        sa.Column("players", sa.Integer(), nullable=False),
        sa.Column("round", sa.Integer(), nullable=False),
        sa.Column("planned_rounds", sa.Integer()),
        sa.Column("created_at", sa.BigInteger(), nullable=False),
        sa.Column("starts_at", sa.BigInteger()),
        sqlite_with_rowid=False,
    )
    op.create_index("tournaments_by_time", "tournaments", ["listed", "created_at", "id"])
    op.create_index(
        "tournaments_by_status", "tournaments", ["listed", "status", "created_at", "id"]
    )
    op.create_index("tournaments_by_organiser", "tournaments", ["organiser_id"])
    op.create_table(
        "entrants",
        sa.Column("tournament_id", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("player_id", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("contends", sa.Boolean(), nullable=False),
        sa.Column("rank", sa.Integer()),
        sqlite_with_rowid=False,
    )
    op.create_index("entrants_by_player", "entrants", ["player_id", "contends"])
