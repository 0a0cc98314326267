"""Web Push's key and subscriptions, and links that sign in another device"""

import sqlalchemy as sa
from alembic import op

revision = "0015"
down_revision = "0014"


def upgrade() -> None:
    op.create_table(
        "push_keys",
        sa.Column("id", sa.Integer(), primary_key=True, autoincrement=False),
        sa.Column("secret", sa.Text(), nullable=False),
        sqlite_with_rowid=False,
    )
    texts = ("digest", "endpoint", "p256dh", "auth", "site")
    op.create_table(
        "push_subscriptions",
        sa.Column("id", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("player_id", sa.BigInteger(), nullable=False),
        *(sa.Column(name, sa.Text(), nullable=False) for name in texts),
        sa.Column("created_at", sa.BigInteger(), nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_index("push_subscriptions_by_player", "push_subscriptions", ["player_id"])
    for name, column in ("sign_in", "digest"), ("endpoint", "endpoint"):
        op.create_index(
            f"push_subscriptions_by_{name}", "push_subscriptions", [column], unique=True
        )
    op.create_table(
        "sign_in_links",
        sa.Column("digest", sa.Text(), primary_key=True),
        sa.Column("player_id", sa.BigInteger(), nullable=False),
        sa.Column("code", sa.Text(), nullable=False),
        sa.Column("ends_at", sa.BigInteger(), nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_index("sign_in_links_by_code", "sign_in_links", ["code"])
