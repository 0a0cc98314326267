"""Jobs and typed notices, with the deadlines and bots' turns that are owed so far"""

import sqlalchemy as sa
from alembic import op

from service.players.names import reserve_all

revision = "0007"
down_revision = "0006"

_OWED = """
    INSERT INTO jobs
    SELECT 'deadline:' || kind, CAST(game_id AS text), deadline, 0, 1, 0, 'null', {nobody}
    FROM turns
    UNION ALL
    SELECT DISTINCT 'bot:' || kind, CAST(game_id AS text), 0, 0, 1, 0, 'null', {nobody} FROM seats
    WHERE bot AND status IN ('waiting', 'playing') AND exit IS NULL
    AND game_id IN (SELECT game_id FROM seats WHERE NOT bot AND status IN ('waiting', 'playing'))
""".format(nobody="CAST(NULL AS bigint)")


def upgrade() -> None:
    op.create_table(
        "jobs",
        sa.Column("kind", sa.Text(), primary_key=True),
        sa.Column("key", sa.Text(), primary_key=True),
        sa.Column("due", sa.BigInteger(), nullable=False),
        sa.Column("set_at", sa.BigInteger(), nullable=False),
        sa.Column("token", sa.BigInteger(), nullable=False),
        sa.Column("attempts", sa.Integer(), nullable=False),
        sa.Column("payload", sa.Text(), nullable=False),
        sa.Column("server_id", sa.BigInteger(), sa.ForeignKey("servers.id", ondelete="SET NULL")),
        sqlite_with_rowid=False,
    )
    op.create_index("jobs_by_time", "jobs", ["kind", "due"])
    op.create_index("jobs_by_server", "jobs", ["server_id"])
    op.execute(_OWED)
    op.create_table(
        "stored_notices",
        sa.Column("revision", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("payload", sa.Text(), nullable=False),
        sqlite_with_rowid=False,
    )
    op.add_column(
        "webhooks",
        sa.Column("switched_off", sa.Boolean(), nullable=False, server_default=sa.false()),
    )
    op.drop_index("turns_by_deadline", "turns")
    op.drop_table("webhook_senders")
    # Unicode's data on look-alikes has grown.
    reserve_all(op.get_bind())
