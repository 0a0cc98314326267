"""Suspensions, blocks, reports, moderators, name locks, invitations, the audit log and status"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0008"
down_revision = "0007"


def _key(name: str) -> sa.Column[int]:
    return sa.Column(name, sa.BigInteger(), primary_key=True, autoincrement=False)


def _number(name: str, *, nullable: bool = False) -> sa.Column[int]:
    return sa.Column(name, sa.BigInteger(), nullable=nullable)


def _text(name: str, *, nullable: bool = False) -> sa.Column[str]:
    return sa.Column(name, sa.Text(), nullable=nullable)


def _table(name: str, *columns: sa.Column[Any]) -> None:
    op.create_table(name, *columns, sqlite_with_rowid=False)


def upgrade() -> None:
    _table(
        "suspensions",
        _key("player_id"),
        _text("reason"),
        _number("created_at"),
        _number("ends_at", nullable=True),
    )
    _table("blocks", _key("player_id"), _key("blocked_id"), _number("created_at"))
    op.create_index("blocks_by_blocked", "blocks", ["blocked_id"])
    _table("moderators", _key("player_id"), _number("created_at"))
    _table("name_locks", _key("player_id"), _number("created_at"))
    _table(
        "sign_up_invitations",
        sa.Column("digest", sa.Text(), primary_key=True),
        sa.Column("uses_left", sa.Integer(), nullable=False),
        _number("created_at"),
        _number("ends_at", nullable=True),
    )
    _table(
        "audit_log",
        _key("at"),
        _key("id"),
        _number("actor_id", nullable=True),
        _text("login"),
        _text("action"),
        _number("target_id", nullable=True),
        _number("game_id", nullable=True),
        _text("detail"),
        _text("reason"),
    )
    op.create_index("audit_log_by_target", "audit_log", ["target_id"])
    op.create_index("audit_log_by_actor", "audit_log", ["actor_id"])
    _table(
        "reports",
        _key("id"),
        _number("player_id"),
        _number("accused_id"),
        _text("reason"),
        _number("game_id", nullable=True),
        sa.Column("line", sa.Integer()),
        _text("quote", nullable=True),
        _number("created_at"),
        _number("closed_at", nullable=True),
    )
    op.create_index("reports_by_player", "reports", ["player_id"])
    op.create_index("reports_by_accused", "reports", ["accused_id"])
    _table("server_reports", _key("question"), _key("server_id"), _number("at"), _text("report"))
