"""Annulments, early forfeits and the sums of head to head"""

from typing import Any

import sqlalchemy as sa
from alembic import op

revision = "0011"
down_revision = "0010"

_RIVALRIES = """
    INSERT INTO rivalries
    SELECT m.player_id, m.other_id, m.kind, count(*) FILTER (WHERE m.lead = 1),
        count(*) FILTER (WHERE m.lead = -1), count(*) FILTER (WHERE m.lead = 0),
        count(*) FILTER (WHERE g.rated)
    FROM meetings m JOIN games g ON g.id = m.game_id GROUP BY 1, 2, 3
"""


def _columns(column_type: Any, *names: str) -> list[sa.Column[Any]]:
    return [sa.Column(name, column_type, nullable=False, autoincrement=False) for name in names]


def _table(name: str, key_length: int, *groups: list[sa.Column[Any]]) -> None:
    columns = [column for group in groups for column in group]
    key = sa.PrimaryKeyConstraint(*(column.name for column in columns[:key_length]))
    op.create_table(name, *columns, key, sqlite_with_rowid=False)


def upgrade() -> None:
    _annulments()
    _early_forfeits()
    _head_to_head()


def _annulments() -> None:
    _table(
        "annulments",
        2,
        _columns(sa.BigInteger, "game_id"),
        _columns(sa.Integer, "version"),
        _columns(sa.Text, "type"),
        _columns(sa.Integer, "revision"),
        _columns(sa.Text, "data"),
        _columns(sa.BigInteger, "at"),
    )
    op.add_column(
        "games", sa.Column("annulled", sa.Boolean(), nullable=False, server_default=sa.false())
    )


def _early_forfeits() -> None:
    columns = _columns(sa.BigInteger, "player_id", "game_id", "at")
    _table("early_forfeits", 2, columns, _columns(sa.Boolean, "rated"))
    op.create_index("early_forfeits_by_player", "early_forfeits", ["player_id", "at"])
    op.create_index("early_forfeits_by_time", "early_forfeits", ["at"])
    op.create_index("early_forfeits_by_game", "early_forfeits", ["game_id"])


def _head_to_head() -> None:
    op.execute("CREATE TEMPORARY TABLE met AS SELECT * FROM meetings")
    op.drop_table("meetings")
    _table(
        "meetings",
        5,
        _columns(sa.BigInteger, "player_id", "other_id"),
        _columns(sa.Text, "kind"),
        _columns(sa.BigInteger, "at", "game_id"),
        _columns(sa.Integer, "lead"),
    )
    op.execute("INSERT INTO meetings SELECT player_id, other_id, kind, at, game_id, lead FROM met")
    op.execute("DROP TABLE met")
    _table(
        "rivalries",
        3,
        _columns(sa.BigInteger, "player_id", "other_id"),
        _columns(sa.Text, "kind"),
        _columns(sa.Integer, "wins", "losses", "draws", "rated"),
    )
    op.execute(_RIVALRIES)
    op.create_index("rivalries_by_other", "rivalries", ["other_id"])
    op.create_index("rivalries_by_rated", "rivalries", ["rated"])
