"""Annulments, early forfeits, calendar scoreboards, and games by their end

A win no longer lowers a rating, so the ratings are emptied here, and worked out anew once the
last migration has run.
"""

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


def _index(table: str, by: str, *columns: str) -> None:
    op.create_index(f"{table}_by_{by}", table, list(columns))


def upgrade() -> None:
    _annulments()
    _early_forfeits()
    _head_to_head()
    _by_end()
    _ratings()
    _runs()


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
    for table in ("feed", "feed_queue"):
        op.add_column(
            table, sa.Column("annulment", sa.Integer(), nullable=False, server_default="0")
        )


def _early_forfeits() -> None:
    columns = _columns(sa.BigInteger, "player_id", "game_id", "at")
    _table("early_forfeits", 2, columns, _columns(sa.Boolean, "rated"))
    _index("early_forfeits", "player", "player_id", "at")
    _index("early_forfeits", "time", "at")
    _index("early_forfeits", "game", "game_id")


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
    _index("rivalries", "other", "other_id")
    _index("rivalries", "rated", "rated")


def _by_end() -> None:
    op.add_column("seats", sa.Column("ended_at", sa.BigInteger()))
    op.execute("UPDATE seats SET ended_at = (SELECT ended_at FROM games WHERE id = game_id)")
    _index("seats", "player_and_end", "player_id", "status", "ended_at", "game_id", "kind")
    _index("games", "end", "listed", "status", "ended_at", "id")
    _index("games", "kind_and_end", "listed", "kind", "status", "ended_at", "id", "rated")


def _ratings() -> None:
    def key() -> list[sa.Column[Any]]:
        return [*_columns(sa.BigInteger, "player_id"), *_columns(sa.Text, "kind")]

    for table in ("ratings", "runs", "ladder"):
        op.execute(f"DELETE FROM {table}")
    op.drop_table("standings")
    _table(
        "standings",
        2,
        key(),
        _columns(sa.Double, "mu", "sigma", "rating"),
        _columns(sa.Integer, "wins", "losses", "draws"),
        _columns(sa.BigInteger, "last_at"),
        _columns(sa.Integer, "games", "streak", "longest_streak"),
        _columns(sa.Text, "best_wins", "latest_hours"),
    )
    _index("standings", "rating", "kind", "rating", "player_id", "last_at", "games")
    _index("standings", "time", "kind", "last_at")
    _index("standings", "games", "kind", "games")
    _table(
        "period_standings",
        3,
        key(),
        _columns(sa.Integer, "period"),
        _columns(sa.Double, "mu", "sigma", "rating"),
        _columns(sa.Integer, "wins", "losses", "draws", "played", "games"),
    )
    _index("period_standings", "rating", "kind", "period", "rating", "player_id", "played", "games")
    _index("period_standings", "played", "kind", "period", "played")
    _table("paces", 3, key(), _columns(sa.Integer, "games", "hour"))
    _index("paces", "hour", "kind", "games", "hour", "player_id")
    numbers = _columns(sa.BigInteger, "player_id", "since", "through", "token")
    _table("reratings", 2, _columns(sa.Text, "kind"), numbers)


def _runs() -> None:
    op.drop_index("runs_by_merit", "runs")
    _index("runs", "merit", "kind", "merit", "ended_at", "wins", "player_id")
    _table(
        "period_runs",
        2,
        _columns(sa.Integer, "period"),
        _columns(sa.BigInteger, "first_game_id"),
        _columns(sa.Text, "kind"),
        _columns(sa.BigInteger, "player_id"),
        _columns(sa.Text, "settings"),
        _columns(sa.BigInteger, "points"),
        _columns(sa.Text, "score"),
        _columns(sa.Integer, "wins"),
        _columns(sa.BigInteger, "attempts"),
        _columns(sa.Boolean, "lost"),
        _columns(sa.BigInteger, "ended_at"),
        _columns(sa.Text().with_variant(sa.Text(collation="C"), "postgresql"), "merit"),
    )
    _index("period_runs", "merit", "kind", "period", "merit", "wins")
    _index("period_runs", "wins", "kind", "period", "wins")
    _index("period_runs", "player", "player_id", "kind")
