"""Analyses and the opening explorer, which a job fills with the games so far"""

import sqlalchemy as sa
from alembic import op

revision = "0013"
down_revision = "0012"

_BACKLOG = """
    INSERT INTO openings_backlog
    SELECT id, 1 FROM games
    WHERE listed AND kind = 'othello' AND status = 'finished' AND NOT annulled
"""
_JOB = """
    INSERT INTO jobs (kind, "key", due, set_at, token, attempts, payload)
    SELECT 'count_openings', '', 0, 0, 1, 0, 'null' FROM openings_backlog LIMIT 1
"""


def _key(name: str, column_type: type[sa.Integer] = sa.BigInteger) -> sa.Column[int]:
    return sa.Column(name, column_type(), primary_key=True, autoincrement=False)


def _numbers(*names: str) -> list[sa.Column[int]]:
    return [sa.Column(name, sa.Integer(), nullable=False) for name in names]


def upgrade() -> None:
    op.create_table(
        "analyses",
        _key("game_id"),
        sa.Column("status", sa.Text(), nullable=False),
        *_numbers("revision", "judged", "events"),
        sqlite_with_rowid=False,
    )
    op.create_index("analyses_by_status", "analyses", ["status"])
    op.create_table(
        "judgements",
        _key("game_id"),
        _key("version", sa.Integer),
        sa.Column("data", sa.Text(), nullable=False),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "analysis_requests", _key("player_id"), _key("at"), _key("game_id"), sqlite_with_rowid=False
    )
    op.create_table(
        "openings",
        _key("position"),
        _key("player_id"),
        _key("seat", sa.Integer),
        _key("move", sa.Integer),
        *_numbers("won_by_0", "won_by_1", "drawn"),
        sqlite_with_rowid=False,
    )
    op.create_table(
        "openings_backlog", _key("game_id"), *_numbers("change"), sqlite_with_rowid=False
    )
    op.execute(_BACKLOG)
    op.execute(_JOB)
