"""Several seats on turn at once, and holidays"""

import sqlalchemy as sa
from alembic import op

revision = "0012"
down_revision = "0011"


def _widen_key(name: str, key: list[str]) -> None:
    """SQLite cannot change a primary key, so the table is made again."""
    old = sa.Table(name, sa.MetaData(), autoload_with=op.get_bind())
    op.execute(f"CREATE TABLE earlier_{name} AS SELECT * FROM {name}")
    op.drop_table(name)
    op.create_table(
        name,
        *(sa.Column(each.name, each.type, nullable=False, autoincrement=False) for each in old.c),
        sa.PrimaryKeyConstraint(*key),
        sqlite_with_rowid=False,
    )
    op.execute(f"INSERT INTO {name} SELECT * FROM earlier_{name}")
    op.drop_table(f"earlier_{name}")


def upgrade() -> None:
    _widen_key("turns", ["game_id", "seat"])
    _widen_key("turn_notices", ["webhook_id", "at", "game_id", "turn", "seat"])
    op.create_table(
        "holidays",
        sa.Column("player_id", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("began_at", sa.BigInteger(), primary_key=True, autoincrement=False),
        sa.Column("ends_at", sa.BigInteger(), nullable=False),
        sa.Column("ongoing", sa.Boolean(), nullable=False),
        sqlite_with_rowid=False,
    )
