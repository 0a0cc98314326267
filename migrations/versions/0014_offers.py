"""Rematches that name several players, limits on an opponent's rating, and idempotency keys"""

import sqlalchemy as sa
from alembic import op

revision = "0014"
down_revision = "0013"

_SENT = """
    UPDATE challenges SET sent_at = coalesce((SELECT opened_at FROM games WHERE id = game_id), 0)
"""
# A live clock now waits for a player who was paired while away, so that wait needs its end.
_CALL_OFFS = """
    INSERT INTO jobs
    SELECT 'call_off', CAST(id AS text), coalesce((SELECT at FROM uptime), 0) + 300000,
        0, 1, 0, 'null', CAST(NULL AS bigint)
    FROM games WHERE clock <> 'none' AND id IN (SELECT game_id FROM visits WHERE token = 0)
"""


def upgrade() -> None:
    op.execute("CREATE TABLE old_challenges AS SELECT * FROM challenges")
    op.drop_table("challenges")
    op.create_table(
        "challenges",
        sa.Column("game_id", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("player_id", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("challenger_id", sa.BigInteger(), nullable=False),
        sa.Column("sent_at", sa.BigInteger(), nullable=False, server_default="0"),
        sqlite_with_rowid=False,
    )
    op.create_index("challenges_by_player", "challenges", ["player_id"])
    op.create_index("challenges_by_challenger", "challenges", ["challenger_id"])
    op.execute(
        "INSERT INTO challenges SELECT game_id, player_id, challenger_id, 0 FROM old_challenges"
    )
    op.drop_table("old_challenges")
    op.execute(_SENT)
    op.execute(_CALL_OFFS)
    op.create_table(
        "rating_limits",
        sa.Column("game_id", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("player_id", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("lowest", sa.Integer()),
        sa.Column("highest", sa.Integer()),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "idempotency_keys",
        sa.Column("player_id", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("digest", sa.Text(), primary_key=True),
        sa.Column("request", sa.Text(), nullable=False),
        sa.Column("made_id", sa.BigInteger(), nullable=False),
        sa.Column("expires_at", sa.BigInteger(), nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_index("idempotency_keys_by_time", "idempotency_keys", ["expires_at"])
