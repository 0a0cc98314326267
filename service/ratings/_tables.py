"""The tables of ratings."""

from typing import Any

from sqlalchemy import (
    BigInteger,
    Boolean,
    Column,
    Double,
    Index,
    Integer,
    Text,
)

from service.kernel import SECRET, Erasure, NoExport, SortedText, Tables, key_column

PACES = (2, 3, 5, 10, 20, 50)

TABLES = Tables()

standings = TABLES.add(
    "standings",
    key_column("player_id"),
    Column("kind", Text, primary_key=True),
    Column("mu", Double, nullable=False),
    Column("sigma", Double, nullable=False),
    Column("rating", Double, nullable=False),
    Column("wins", Integer, nullable=False),
    Column("losses", Integer, nullable=False),
    Column("draws", Integer, nullable=False),
    Column("last_at", BigInteger, nullable=False),
    Column("games", Integer, nullable=False),
    Column("streak", Integer, nullable=False),
    Column("longest_streak", Integer, nullable=False),
    Column("best_wins", Text, nullable=False),
    # The hours since 1970 in which their last games ended, as many as `paces` needs.
    Column("latest_hours", Text, nullable=False, info=SECRET),
    Index("standings_by_rating", "kind", "rating", "player_id", "last_at", "games"),
    Index("standings_by_time", "kind", "last_at"),
    Index("standings_by_games", "kind", "games"),
    export=NoExport.PROJECTION,
    erase=Erasure.KEEPS,
    personal="standings",
)

ratings = TABLES.add(
    "ratings",
    key_column("player_id"),
    Column("kind", Text, primary_key=True),
    key_column("at"),
    Column("game_id", BigInteger, nullable=False),
    Column("rating", Double, nullable=False),
    # Up to and with this game, so that a period's results are a subtraction.
    Column("wins", Integer, nullable=False),
    Column("losses", Integer, nullable=False),
    Column("draws", Integer, nullable=False),
    export=NoExport.PROJECTION,
    erase=Erasure.KEEPS,
    personal="ratings",
)

# A player's standing after their last game of a calendar month or year.
period_standings = TABLES.add(
    "period_standings",
    key_column("player_id"),
    Column("kind", Text, primary_key=True),
    key_column("period", Integer),
    Column("mu", Double, nullable=False),
    Column("sigma", Double, nullable=False),
    Column("rating", Double, nullable=False),
    # These four are of the period, and `games` is of all time up to its end.
    Column("wins", Integer, nullable=False),
    Column("losses", Integer, nullable=False),
    Column("draws", Integer, nullable=False),
    Column("played", Integer, nullable=False),
    Column("games", Integer, nullable=False),
    Index("period_standings_by_rating", "kind", "period", "rating", "player_id", "played", "games"),
    Index("period_standings_by_played", "kind", "period", "played"),
    export=NoExport.PROJECTION,
    erase=Erasure.KEEPS,
)

# It says since which hour a player has had so many games, for each number in PACES.
paces = TABLES.add(
    "paces",
    key_column("player_id"),
    Column("kind", Text, primary_key=True),
    key_column("games", Integer),
    Column("hour", Integer, nullable=False),
    Index("paces_by_hour", "kind", "games", "hour", "player_id"),
    export=NoExport.PROJECTION,
    erase=Erasure.KEEPS,
)


def _of_a_run() -> list[Column[Any]]:
    return [
        key_column("first_game_id"),
        Column("kind", Text, nullable=False),
        Column("player_id", BigInteger, nullable=False),
        Column("settings", Text, nullable=False),
        Column("points", BigInteger, nullable=False),
        Column("score", Text, nullable=False),
        Column("wins", Integer, nullable=False),
        Column("attempts", BigInteger, nullable=False),
        Column("lost", Boolean, nullable=False),
        Column("ended_at", BigInteger, nullable=False),
        Column("merit", SortedText, nullable=False, info=SECRET),
    ]


runs = TABLES.add(
    "runs",
    *_of_a_run(),
    Index("runs_by_merit", "kind", "merit", "ended_at", "wins", "player_id"),
    Index("runs_by_time", "kind", "ended_at"),
    Index("runs_by_wins", "kind", "wins"),
    Index("runs_by_player", "player_id", "kind", "ended_at"),
    export=NoExport.PROJECTION,
    erase=Erasure.KEEPS,
    personal="runs",
)

# A run as it stood after its last game of a calendar month or year.
period_runs = TABLES.add(
    "period_runs",
    key_column("period", Integer),
    *_of_a_run(),
    Index("period_runs_by_merit", "kind", "period", "merit", "wins"),
    Index("period_runs_by_wins", "kind", "period", "wins"),
    Index("period_runs_by_player", "player_id", "kind"),
    export=NoExport.PROJECTION,
    erase=Erasure.KEEPS,
)

# While a row is here, the tables above have yet to take in an annulment.
reratings = TABLES.add(
    "reratings",
    Column("kind", Text, primary_key=True),
    # In a game for one, only this player is concerned. Otherwise it is 0.
    key_column("player_id"),
    Column("since", BigInteger, nullable=False),
    # Games that are rated meanwhile end later than this, so that they can be told from the rest.
    Column("through", BigInteger, nullable=False),
    Column("token", BigInteger, nullable=False),
    export=NoExport.DERIVED,
    erase=Erasure.KEEPS,
)

meetings = TABLES.add(
    "meetings",
    # It is the lower id of the two.
    key_column("player_id"),
    key_column("other_id"),
    Column("kind", Text, primary_key=True),
    key_column("at"),
    key_column("game_id"),
    # 1 if `player_id` had the better place, -1 if the other did, and 0 if they shared one.
    Column("lead", Integer, nullable=False),
    export=NoExport.PROJECTION,
    erase=Erasure.KEEPS,
)

# The sums of `meetings`, from the side of `player_id`.
rivalries = TABLES.add(
    "rivalries",
    key_column("player_id"),
    key_column("other_id"),
    Column("kind", Text, primary_key=True),
    Column("wins", Integer, nullable=False),
    Column("losses", Integer, nullable=False),
    Column("draws", Integer, nullable=False),
    Column("rated", Integer, nullable=False),
    Index("rivalries_by_other", "other_id"),
    Index("rivalries_by_rated", "rated"),
    export=NoExport.PROJECTION,
    erase=Erasure.KEEPS,
)

# A projection too, but only its sums follow from the log, and not its rows.
ladder = TABLES.add(
    "ladder",
    Column("kind", Text, primary_key=True),
    key_column("rung", Integer),
    key_column("slot", Integer),
    Column("entries", Integer, nullable=False),
    export=NoExport.DERIVED,
    erase=Erasure.KEEPS,
)

RATED = (standings, ratings, period_standings, paces, runs, period_runs)
"""These tables follow from the order of rated games, and so wait for a re-rating."""
