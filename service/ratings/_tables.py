"""The tables of ratings."""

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

runs = TABLES.add(
    "runs",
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
    Index("runs_by_merit", "kind", "merit", "ended_at", "wins"),
    Index("runs_by_time", "kind", "ended_at"),
    Index("runs_by_wins", "kind", "wins"),
    Index("runs_by_player", "player_id", "kind", "ended_at"),
    export=NoExport.PROJECTION,
    erase=Erasure.KEEPS,
    personal="runs",
)

meetings = TABLES.add(
    "meetings",
    # The lower id of the two.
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
